#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <nanobind/nanobind.h>

/// Names in files and of files need not be UTF-8. Other bytes go to Python and back as it has them
/// in its own file names.
namespace facetflow::python {

inline nanobind::str str_of(std::string_view text) {
  PyObject* decoded =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "surrogateescape");
  if (decoded == nullptr) throw nanobind::python_error();
  return nanobind::steal<nanobind::str>(decoded);
}

inline std::string text_of(nanobind::handle text) {
  PyObject* encoded = PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogateescape");
  if (encoded == nullptr) throw nanobind::python_error();
  const auto bytes = nanobind::steal<nanobind::bytes>(encoded);
  return {bytes.c_str(), bytes.size()};
}

inline nanobind::list strs_of(const std::vector<std::string>& texts) {
  nanobind::list list;
  for (const std::string& text : texts) list.append(str_of(text));
  return list;
}

inline std::vector<std::string> texts_of(nanobind::handle list) {
  std::vector<std::string> texts;
  for (const nanobind::handle text : list) texts.push_back(text_of(text));
  return texts;
}

}  // namespace facetflow::python
