#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <pugixml.hpp>

#include "facetflow/nodes/io/scanner.h"

namespace facetflow::internal {

/// An XML document whose mistakes are reported with their lines. Entities that it defines itself
/// are never expanded. Every method that can fail throws a ParseError.
class Xml {
 public:
  static constexpr int most_depth = 64;

  /// `bytes` must outlive it. `name` is for a document that is part of a file.
  explicit Xml(std::string_view bytes, std::string name = {});
  Xml(const Xml&) = delete;
  Xml& operator=(const Xml&) = delete;
  ~Xml() = default;

  [[nodiscard]] pugi::xml_node root() const { return document_.document_element(); }
  [[noreturn]] void fail(pugi::xml_node node, const std::string& cause) const;

  /// An attribute that is a whole number below `limit`. Without a `fallback` it is required.
  [[nodiscard]] std::size_t count(pugi::xml_node node, const char* attribute,
                                  std::optional<std::size_t> fallback = std::nullopt,
                                  std::size_t limit = no_index) const;
  /// A required attribute that is a coordinate.
  [[nodiscard]] double number(pugi::xml_node node, const char* attribute) const;
  /// For the text within an element.
  [[nodiscard]] Scanner scanner(pugi::xml_node node) const;

  /// In UTF-8.
  [[nodiscard]] std::string saved() const;

 private:
  [[noreturn]] void fail_at(std::ptrdiff_t offset, const std::string& cause) const;
  [[noreturn]] void reject(pugi::xml_node node, const char* attribute,
                           std::string_view wanted) const;

  std::string name_;
  std::string decoded_;
  std::string_view original_;
  std::string parsed_;  ///< The document points into this copy.
  pugi::xml_document document_;
};

inline constexpr std::string_view xml_declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// A name without its namespace's prefix, which each file chooses for itself.
std::string_view local_name(const char* name);
pugi::xml_node local_child(pugi::xml_node parent, std::string_view name);
pugi::xml_attribute local_attribute(pugi::xml_node node, std::string_view name);

inline bool has_value(pugi::xml_node node, const char* attribute, std::string_view value) {
  return !node.attribute(attribute).empty() && node.attribute(attribute).value() == value;
}

/// Adds the attribute if the node lacks it.
void put_attribute(pugi::xml_node node, const char* attribute, std::string_view value);

/// Any bytes as the text of an element or a quoted attribute.
std::string xml_escaped(std::string_view text);

std::string xml_of(pugi::xml_node node);

}  // namespace facetflow::internal
