#pragma once

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/io/vtk/legacy.h"

namespace facetflow::internal::vtk {

/// Words, and blocks of values in text or big-endian binary.
class LegacyInput {
 public:
  LegacyInput(std::string_view text, bool binary)
      : scanner(text, text, false), text_(text), binary_(binary) {}

  /// Empty at the end of the file.
  std::string_view word() {
    scanner.find_line();
    return scanner.word();
  }

  /// Steps over the next word if it is this one, in any case.
  bool accept(std::string_view keyword) {
    Scanner ahead = scanner;
    ahead.find_line();
    if (lowercase(ahead.word().substr(0, 32)) != lowercase(keyword)) return false;
    scanner = ahead;
    return true;
  }

  void expect(std::string_view keyword) {
    scanner.find_line();
    if (!accept(keyword)) scanner.expected(in_quotes(keyword));
  }

  /// No file holds more than eight values in a byte.
  std::size_t count(std::string_view what) {
    scanner.find_line();
    return scanner.count(what, std::min(8 * text_.size(), most_corners));
  }

  std::size_t components() {
    const std::size_t number = count("the number of components");
    if (number == 0 || number > most_components)
      fail(fmt::format("an array must have from 1 to {} components", most_components));
    return number;
  }

  std::string_view line() {
    const std::string_view text = scanner.rest_of_line();
    scanner.skip_line();
    return text;
  }

  /// Those that start on the next line, or in a text file perhaps on this one.
  void read(std::string_view type_name, std::size_t tuples, DataArray& array) {
    const std::string name = lowercase(type_name);
    const std::size_t size = tuples * array.components;
    if (name == "string" || name == "utf8_string" || name == "variant") {
      read_strings(size, name == "variant", array);
      return;
    }
    const auto* type = std::ranges::find(legacy_types, name, &LegacyType::name);
    if (type == legacy_types.end())
      fail(fmt::format("expected a type such as 'float' or 'int', but found {}", in_quotes(name)));
    array.values = {.type = type->type};
    if (!binary_) {
      read_text(size, array.values);
      return;
    }
    scanner.skip_line();
    if (name == "bit") {
      array.values = unpacked_bits(take((size + 7) / 8), size);
      return;
    }
    array.values = values_of<char>(type->type, take(size * size_of(type->type)));
    swap_bytes(array.values);
  }

  [[nodiscard]] bool is_binary() const { return binary_; }

  [[noreturn]] void fail(const std::string& cause) const {
    if (binary_) throw ParseError::at_byte(text_.size() - scanner.rest().size(), cause);
    scanner.fail(cause);
  }

  Scanner scanner;

 private:
  std::string_view take(std::size_t size) {
    const std::string_view rest = scanner.rest();
    if (size > rest.size()) {
      fail(fmt::format("{} bytes should follow, but only {} do; the file may be cut short", size,
                       rest.size()));
    }
    scanner = Scanner(text_, rest.substr(size), false);
    return rest.substr(0, size);
  }

  void read_text(std::size_t size, Attribute& values) {
    for (std::size_t i = 0; i < size; ++i) {
      if (i % default_grain == 0) check_cancelled();
      scanner.find_line();
      if (read_value(scanner, values)) continue;
      // VTK writes a negative char as the unsigned byte.
      Attribute byte{.type = ScalarType::uint8};
      if (values.type != ScalarType::int8 || !read_value(scanner, byte))
        scanner.expected("a number that the array's type holds");
      values.append(byte, 0, 1);
    }
  }

  /// A variant is a line with the number of its type and its text, even in a binary file.
  void read_strings(std::size_t size, bool are_variants, DataArray& array) {
    array.values = {.type = ScalarType::uint8, .starts = {0}};
    scanner.skip_line();
    for (std::size_t i = 0; i < size; ++i) {
      if (scanner.rest().empty()) fail("the strings end early; the file may be cut short");
      if (are_variants) scanner.word();
      if (are_variants || !binary_) {
        array.add_string(decode_percents(line()));
        continue;
      }
      // The first two bits tell whether the length has 8, 4, 2 or 1 bytes.
      const auto first = static_cast<unsigned char>(take(1)[0]);
      std::size_t length = first & 0x3FU;
      for (const char byte : take((8U >> (first >> 6U)) - 1))
        length = length << 8U | static_cast<unsigned char>(byte);
      array.add_string(take(length));
    }
  }

  std::string_view text_;
  bool binary_;
};

}  // namespace facetflow::internal::vtk
