#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/mesh/file/rider.h"
#include "facetflow/nodes/numerics/index.h"
#include "facetflow/nodes/numerics/rotation.h"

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
    /// By face as it was read, or empty: a label whose borders edits are to keep, such as paint.
    Buffer<Index> regions;

    static void members(auto& self, auto& archive) {
      archive(self.bytes, self.reading, self.regions);
    }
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
    return extension_ == other.extension_ && content_->reading == other.content_->reading &&
           (content_ == other.content_ || content_->bytes == other.content_->bytes);
  }

  [[nodiscard]] const std::vector<Rider>& riders() const { return *riders_; }
  void set_riders(std::vector<Rider> riders) {
    riders_ = std::make_shared<const std::vector<Rider>>(std::move(riders));
  }

  /// The face, as it was read, whose group and material one of the mesh's has taken.
  [[nodiscard]] Index origin_of(std::size_t face) const {
    return origins_->empty() ? static_cast<Index>(face) : (*origins_)[face];
  }
  void set_origins(Buffer<Index> origins) {
    origins_ = std::make_shared<const Buffer<Index>>(std::move(origins));
  }
  [[nodiscard]] bool has_regions() const { return !content_->regions.empty(); }
  [[nodiscard]] Index region_of(std::size_t face) const {
    return content_->regions[origin_of(face)];
  }

  /// How the mesh has been moved as a whole since it was read. What the payload holds goes along.
  [[nodiscard]] const Placement& motion() const { return motion_; }
  void add_motion(const Placement& later) { motion_ = later * motion_; }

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
    archive(self.extension_, self.name_, self.content_, self.riders_, self.origins_,
            self.has_other_faces_, self.motion_.linear.columns, self.motion_.translation);
  }

 private:
  std::string extension_;
  std::string name_;
  std::shared_ptr<const Content> content_ = std::make_shared<const Content>();
  std::shared_ptr<const std::vector<Rider>> riders_ = std::make_shared<const std::vector<Rider>>();
  std::shared_ptr<const Buffer<Index>> origins_ = std::make_shared<const Buffer<Index>>();
  bool has_other_faces_ = false;
  Placement motion_;
};

}  // namespace facetflow::internal
