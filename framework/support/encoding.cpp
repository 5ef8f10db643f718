#include "facetflow/framework/support/encoding.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

#include <fmt/format.h>
#include <iconv.h>

#include "facetflow/framework/support/error.h"

namespace facetflow::internal {
namespace {

constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

using namespace std::string_view_literals;

std::string convert(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error(fmt::format("this system cannot read {} text", encoding));
  }
  std::string result(2 * bytes.size(), '\0');
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): iconv does not write to its input.
  char* from = const_cast<char*>(bytes.data());
  char* to = result.data();
  std::size_t unread = bytes.size();
  std::size_t room = result.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) {
    throw Error(
        fmt::format("the text is not valid {} near byte {}", encoding, bytes.size() - unread));
  }
  result.resize(result.size() - room);
  return result;
}

}  // namespace

std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  if (byte(0) < 0x80) return 1;
  if (byte(0) < 0xC2 || byte(0) > 0xF4) return 0;
  const std::size_t length = 2U + (byte(0) >= 0xE0 ? 1U : 0U) + (byte(0) >= 0xF0 ? 1U : 0U);
  if (text.size() < length) return 0;
  std::uint32_t code = byte(0) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80) return 0;
    code = (code << 6U) | (byte(i) & 0x3FU);
  }
  constexpr std::array<std::uint32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

std::size_t character_count(std::string_view text) {
  std::size_t count = 0;
  for (; !text.empty(); ++count) text.remove_prefix(std::max<std::size_t>(1, utf8_length(text)));
  return count;
}

std::string_view decode_text(std::string_view bytes, std::string& storage) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return bytes.substr(3);
  // UTF-32LE comes before UTF-16LE, whose mark is the start of its own.
  constexpr std::array marks{
      std::pair{"\xFF\xFE\0\0"sv, "UTF-32LE"}, std::pair{"\0\0\xFE\xFF"sv, "UTF-32BE"},
      std::pair{"\xFF\xFE"sv, "UTF-16LE"}, std::pair{"\xFE\xFF"sv, "UTF-16BE"}};
  for (const auto& [mark, encoding] : marks) {
    if (bytes.starts_with(mark)) return storage = convert(bytes.substr(mark.size()), encoding);
  }
  // Without a mark, UTF-16 shows as a zero beside each of the first ASCII characters.
  if (bytes.size() >= 4 && bytes.size() % 2 == 0) {
    const auto zeros_at = [&](std::size_t i) { return bytes[i] == 0 && bytes[i + 2] == 0; };
    const auto text_at = [&](std::size_t i) { return bytes[i] != 0 && bytes[i + 2] != 0; };
    if (text_at(0) && zeros_at(1)) return storage = convert(bytes, "UTF-16LE");
    if (zeros_at(0) && text_at(1)) return storage = convert(bytes, "UTF-16BE");
  }
  return bytes;
}

std::string as_utf8(std::string_view text) {
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t length = utf8_length(rest);
    if (length == 0) return convert(text, "ISO-8859-1");
    rest.remove_prefix(length);
  }
  return std::string(text);
}

std::string decode_percents(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned code = 0;
    const bool escaped =
        text[at] == '%' && at + 2 < text.size() &&
        std::from_chars(&text[at + 1], &text[at + 1] + 2, code, 16).ptr == &text[at + 1] + 2;
    plain += escaped ? static_cast<char>(code) : text[at];
    at += escaped ? 2 : 0;
  }
  return plain;
}

std::string encode_percents(std::string_view text) {
  constexpr std::string_view plain = "/-._~";
  std::string result;
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    const bool stays =
        (code < 0x80 && std::isalnum(code) != 0) || plain.find(c) != std::string_view::npos;
    result += stays ? std::string(1, c) : fmt::format("%{:02X}", code);
  }
  return result;
}

std::string encode_base64(std::string_view bytes) {
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    unsigned bits = 0;
    for (std::size_t i = 0; i < 3; ++i)
      bits = bits << 8U | (i < count ? static_cast<unsigned char>(bytes[at + i]) : 0U);
    for (std::size_t i = 0; i < 4; ++i)
      text += i <= count ? base64_digits[bits >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

bool decode_base64(std::string_view& text, std::string& bytes, std::size_t wanted) {
  constexpr auto values = [] {
    std::array<std::uint8_t, 256> table{};
    for (std::uint8_t i = 0; i < 64; ++i)
      table[static_cast<unsigned char>(base64_digits[i])] = static_cast<std::uint8_t>(i + 1);
    return table;
  }();
  unsigned bits = 0;
  unsigned count = 0;
  for (; !text.empty() && (count > 0 || bytes.size() < wanted); text.remove_prefix(1)) {
    const auto letter = static_cast<unsigned char>(text.front());
    if (values[letter] != 0) {
      bits = bits << 6U | (values[letter] - 1U);
      count += 6;
      if (count >= 8) bytes += static_cast<char>(bits >> (count -= 8));
    } else if (letter == '=') {
      count = 0;
    } else if (letter > ' ') {
      return false;
    }
  }
  return true;
}

}  // namespace facetflow::internal
