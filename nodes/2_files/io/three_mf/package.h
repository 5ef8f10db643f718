#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

/// The 3D Manufacturing Format: XML models in a ZIP archive.
namespace facetflow::internal::three_mf {

inline constexpr const char* model_relation =
    "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";

/// Opens a Payload that is the whole archive which a mesh was read from. Its `reading` is the place
/// of the model's unit among the `length_units`.
struct PackageKey {
  static constexpr std::string_view extension = ".3mf";
  static constexpr std::string_view name = "3MF package";
};

/// The parts of an archive by the Open Packaging Conventions. Names are matched in any case, with
/// or without their first slash. Every method that can fail throws an Error.
class Package {
 public:
  static constexpr std::size_t most_parts = 10'000;

  Package() = default;
  explicit Package(std::string_view bytes);

  /// The same for every run.
  [[nodiscard]] std::string zipped() const;

  [[nodiscard]] std::vector<std::string> names() const;
  /// Null if there is none.
  [[nodiscard]] const std::string* find(std::string_view name) const;
  /// The name of the model that the package's relationships start from.
  [[nodiscard]] std::string root_model() const;

  /// Adds or replaces a part. With a `content_type`, it is declared as that.
  void set(std::string_view name, std::string content, const char* content_type = nullptr);
  /// Its own relationships go with it, and those that lead to it.
  void erase(std::string_view name);
  /// `source` is a part, or empty for the package itself.
  void relate(std::string_view source, std::string_view target, const char* relation);

 private:
  struct Part {
    std::string name;
    std::string content;
  };

  void declare(std::string_view name, const char* content_type);

  std::map<std::string, Part> parts_;  ///< By their names in one spelling.
};

}  // namespace facetflow::internal::three_mf
