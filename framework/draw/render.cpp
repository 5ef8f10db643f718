#include "facetflow/framework/draw/render.h"

#include <fmt/format.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/process.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

bool is_drawing_format(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".svg" || extension == ".png" || extension == ".pdf" || extension == ".dot";
}

// Linking Graphviz instead would slow the start of every other command.
std::string lay_out(const std::string& dot, const std::string& format) {
  ProcessResult result;
  try {
    result = Process({"dot", "-T" + format}, dot).wait();
  } catch (const Error& error) {
    throw Error(fmt::format("{}; install Graphviz, or draw to a .dot file", error.what()));
  }
  if (result.status != 0) throw Error(fmt::format("Graphviz failed: {}", trim(result.errors)));
  return result.output;
}

void write_drawing(const std::string& dot, const std::filesystem::path& path) {
  const std::string format = extension_of(path).substr(1);
  write_file(path, format == "dot" ? dot : lay_out(dot, format));
}

}  // namespace facetflow::internal
