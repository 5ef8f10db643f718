#include "tools/command/cli/run_json.h"

#include <nlohmann/json.hpp>

#include "facetflow/framework/support/memory.h"

namespace facetflow::cli {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const internal::Value& value) {
  if (value.is<bool>()) return value.as<bool>();
  if (value.is<int>()) return value.as<int>();
  if (value.is<Amount>() && !value.as<Amount>().is_percent) return value.as<Amount>().of(0);
  if (value.is<double>()) return value.as<double>();
  if (value.type().element == nullptr) return to_text(value);
  Json items = Json::array();
  for (const internal::Value& item : value.items()) items.push_back(json_of(item));
  return items;
}

}  // namespace

std::string to_json(const internal::Plan& plan, const internal::RunReport& report, double seconds) {
  Json outputs = Json::object();
  for (const auto& [name, value] : report.outputs) outputs[name] = json_of(value);
  Json nodes = Json::array();
  for (const internal::NodeReport& node : report.nodes) {
    nodes.push_back({{"name", node.name},
                     {"type", node.type},
                     {"status", to_text(node.status)},
                     {"seconds", node.seconds},
                     {"runs", node.runs}});
    if (!node.reason.empty()) nodes.back()["reason"] = node.reason;
  }
  const Json whole{{"graph", plan.name},      {"succeeded", report.succeeded()},
                   {"seconds", seconds},      {"peak_bytes", internal::peak_memory()},
                   {"outputs", outputs},      {"warnings", report.warnings},
                   {"errors", report.errors}, {"nodes", nodes}};
  return whole.dump(2, ' ', true, Json::error_handler_t::replace) + "\n";
}

}  // namespace facetflow::cli
