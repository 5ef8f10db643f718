#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace facetflow::internal {

/// The bytes in the UTF-8 character that `text` starts with, or 0 if it is not a valid one.
std::size_t utf8_length(std::string_view text);

/// The characters in UTF-8 text. An invalid byte counts as one.
std::size_t character_count(std::string_view text);

/// A text file's content without its byte-order mark, and as UTF-8 if it was UTF-16 or UTF-32.
/// Any other bytes are left alone. The result points into `bytes` or into `storage`.
/// @throws Error if the content is not valid in the encoding that it announces.
std::string_view decode_text(std::string_view bytes, std::string& storage);

/// `text` itself if it is valid UTF-8; otherwise read as Latin-1.
std::string as_utf8(std::string_view text);

/// As in a URI's path, where %20 stands for a space.
std::string decode_percents(std::string_view text);
std::string encode_percents(std::string_view text);

std::string encode_base64(std::string_view bytes);

/// Appends the bytes that the start of `text` stands for, until `bytes` has at least `wanted`, and
/// removes what it has read. Blanks are skipped, and padding may be followed by more.
/// Returns false at a character that is not of base64.
bool decode_base64(std::string_view& text, std::string& bytes,
                   std::size_t wanted = std::string::npos);

}  // namespace facetflow::internal
