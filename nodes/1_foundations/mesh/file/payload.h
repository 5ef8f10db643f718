#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/mesh/file/rider.h"

namespace facetflow::internal {

/// What a file held beyond geometry and attributes, such as a scene or a slicer's settings. It goes
/// with the mesh unopened, so that the format which read it can write it back.
///
/// A format packs and opens it with a key, which is a type that its own folder declares:
///
///     struct Key {
///       static constexpr std::string_view extension = ".glb";
///       static constexpr std::string_view name = "glTF scene";
///     };
class Payload {
 public:
  struct Content {
    std::string bytes;
    unsigned reading = 0;  ///< How the mesh was read from them, if the format has several ways.

    static void members(auto& self, auto& archive) { archive(self.bytes, self.reading); }
  };

  /// `remark` follows the key's name in a warning.
  template <class Key>
  static Payload pack(Content content, std::vector<Rider> riders = {},
                      std::string_view remark = {}) {
    Payload payload;
    payload.set_riders(std::move(riders));
    payload.extension_ = Key::extension;
    payload.name_ = std::string(Key::name).append(remark);
    payload.content_ = std::make_shared<const Content>(std::move(content));
    return payload;
  }

  /// Null if there is none, or it is another format's.
  template <class Key>
  [[nodiscard]] const Content* open() const {
    return extension_ == Key::extension ? content_.get() : nullptr;
  }

  /// Whether both are of one file, or there are none.
  [[nodiscard]] bool is_like(const Payload& other) const {
    return extension_ == other.extension_ &&
           (content_ == other.content_ || content_->bytes == other.content_->bytes);
  }

  [[nodiscard]] const std::vector<Rider>& riders() const { return *riders_; }
  void set_riders(std::vector<Rider> riders) {
    riders_ = std::make_shared<const std::vector<Rider>>(std::move(riders));
  }

  explicit operator bool() const { return !extension_.empty(); }
  /// That of a format which can write it back.
  [[nodiscard]] const std::string& extension() const { return extension_; }
  /// For a warning that it is lost.
  [[nodiscard]] std::string in_words() const { return "the rest of the " + name_; }

  /// Whether there is one, and the mesh still has the faces that were read from it. Changes can
  /// then be written back into it. Otherwise a new file only borrows from it.
  [[nodiscard]] bool has_same_faces() const { return *this && !has_other_faces_; }
  [[nodiscard]] Payload for_other_faces(std::vector<Rider> riders = {}) const {
    Payload payload = *this;
    payload.set_riders(std::move(riders));
    payload.has_other_faces_ = true;
    return payload;
  }

  static void members(auto& self, auto& archive) {
    archive(self.extension_, self.name_, self.content_, self.riders_, self.has_other_faces_);
  }

 private:
  std::string extension_;
  std::string name_;
  std::shared_ptr<const Content> content_ = std::make_shared<const Content>();
  std::shared_ptr<const std::vector<Rider>> riders_ = std::make_shared<const std::vector<Rider>>();
  bool has_other_faces_ = false;
};

}  // namespace facetflow::internal
