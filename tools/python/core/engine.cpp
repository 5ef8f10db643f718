// Checks, runs and draws graphs.
#include <algorithm>
#include <ranges>
#include <set>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/cache/memory_cache.h"
#include "facetflow/framework/draw/dot.h"
#include "facetflow/framework/run/run.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/fields/any_field.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "facetflow/nodes/tiles/run_within.h"
#include "tools/command/report/report.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/declarations.h"
#include "tools/python/core/requests.h"
#include "tools/python/core/text.h"
#include "tools/python/core/values.h"

namespace facetflow::python {
namespace {

using internal::Plan;
using internal::Request;
using internal::SlotId;

/// Work that ends sooner is done again faster than it is stored and read.
constexpr std::chrono::milliseconds worth_the_disk{250};

struct Caches {
  std::optional<internal::MemoryCache> memory;
  std::optional<internal::DiskCache> disk;
};

class Relay : public internal::Observer {
 public:
  explicit Relay(Line& line) : line_(&line) {}
  void progress(double fraction, const std::string& activity) override {
    line_->report(fraction, activity);
  }

 private:
  Line* line_;
};

/// Only a field's mesh knows the caller's rows. So this adds, as outputs without names, the meshes
/// that are nearest to each wanted field, neighbourhood or operator on the way to it.
void want_meshes_of_fields(Plan& plan) {
  const auto holds = [&](SlotId slot) { return &innermost(*plan.top.slots[slot].type); };
  std::set<SlotId> upstream;
  for (const internal::Terminal& output : plan.outputs) {
    if (!output.wanted) continue;
    const internal::ValueType* type = holds(output.slot);
    if (internal::field_kind(type) || type->name == "laplacian" ||
        type->name.ends_with("neighborhood"))
      upstream.insert(output.slot);
  }
  std::set<SlotId> meshes;
  const auto is_mesh = [&](SlotId slot) {
    return holds(slot) == &internal::type_of<Mesh>() ||
           holds(slot) == &internal::type_of<ScaleStack>();
  };
  for (const internal::Step& step : std::views::reverse(plan.top.steps)) {
    const auto is_upstream = [&](const auto& output) { return upstream.contains(output.slot); };
    // The cases of a choice are not all to be run.
    if (step.choice || std::ranges::none_of(step.outputs, is_upstream)) continue;
    for (const internal::Result& output : step.outputs) {
      if (is_mesh(output.slot)) meshes.insert(output.slot);
    }
    for (const internal::Operand& input : step.inputs) {
      if (input.slot != internal::no_slot)
        (is_mesh(input.slot) ? meshes : upstream).insert(input.slot);
    }
  }
  for (const SlotId slot : meshes) plan.outputs.push_back({.slot = slot, .wanted = true});
}

/// The nodes and graphs that can be named. It serves one call at a time, and none after one that
/// was interrupted, which may still be at work.
class Engine {
 public:
  explicit Engine(const nb::list& python_nodes) {
    for (const nb::handle node : python_nodes)
      add_python_node(state_->registry, node,
                      [state = state_.get()]() -> Line& { return *state->line; });
  }

  [[nodiscard]] nb::tuple names() const {
    const internal::Catalog& catalog = state_->registry.catalog();
    return nb::make_tuple(strs_of(internal::keys_of(catalog.graphs)),
                          strs_of(internal::keys_of(catalog.nodes)));
  }

  [[nodiscard]] nb::dict node(const std::string& name) const {
    return declaration_of(state_->registry.catalog().nodes.at(name));
  }

  [[nodiscard]] nb::dict graph(Request request, bool whole) const {
    return declaration_of(plan_of(std::move(request), whole));
  }

  [[nodiscard]] nb::str dot(Request request) const {
    return str_of(to_dot(plan_of(std::move(request), true)));
  }

  /// The outputs that are `wanted`, the warnings, the errors, and with an `up` axis the report.
  /// With `memory`, which is 0 for what is free, it runs from file to file and gives all its
  /// numbers.
  [[nodiscard]] nb::tuple run(Request request, const nb::dict& values, nb::handle wanted,
                              const std::shared_ptr<Caches>& caches, nb::handle host,
                              const std::optional<std::string>& up,
                              std::optional<std::uintmax_t> memory) const {
    request.keep = texts_of(wanted);
    std::map<std::string, Held> held;
    for (const auto& [name, value] : values) held.emplace(text_of(name), nb::cast<Held>(value));
    const auto report = std::make_shared<internal::RunReport>();
    const auto page = std::make_shared<std::string>();
    work_aside(host, [=, state = state_, request = std::move(request)](Line& line) mutable {
      state->line = &line;
      const bool is_cached = caches->memory || caches->disk;
      within_thread_limit([&] {
        for (const auto& [name, value] : held)
          request.values[name] = is_cached ? value.keyed() : value.value();
      });
      *report = memory ? state->run_files(request, *caches, *memory)
                       : state->run(request, *caches, up, *page);
    });
    if (report->cancelled) throw Cancelled();
    nb::list outputs;
    for (const auto& [name, value] : report->outputs)
      outputs.append(nb::make_tuple(str_of(name), object_of(value)));
    return nb::make_tuple(outputs, strs_of(report->warnings), strs_of(report->errors),
                          str_of(*page));
  }

 private:
  /// Not to be run. Unless it is `whole`, only the inputs have types.
  [[nodiscard]] Plan plan_of(Request request, bool whole) const {
    request.to_run = false;
    request.parsed = &state_->parsed;
    Plan plan;
    without_gil([&] {
      plan = (whole ? internal::compile : internal::interface_of)(state_->registry, request);
    });
    return plan;
  }

  struct State {
    Registry registry = standard();
    internal::ParsedFiles parsed;
    Line* line = nullptr;

    internal::RunReport run_files(Request& request, Caches& caches, std::uintmax_t memory) {
      request.parsed = &parsed;
      const Plan plan = compile(registry, request);
      Relay relay(*line);
      return run_within(plan,
                        {.threads = thread_limit(),
                         .disk = caches.disk ? &*caches.disk : nullptr,
                         .stop = line->stop(),
                         .observer = &relay},
                        {memory > 0 ? std::optional(memory) : std::nullopt, false});
    }

    internal::RunReport run(Request& request, Caches& caches, const std::optional<std::string>& up,
                            std::string& page) {
      const auto start = std::chrono::steady_clock::now();
      request.parsed = &parsed;
      Plan plan = compile(registry, request);
      for (internal::Terminal& output : plan.outputs)
        output.wanted = output.wanted && std::ranges::count(request.keep, output.name) > 0;
      want_meshes_of_fields(plan);
      Relay relay(*line);
      internal::RunOptions options{.threads = thread_limit(),
                                   .memory = caches.memory ? &*caches.memory : nullptr,
                                   .disk = caches.disk ? &*caches.disk : nullptr,
                                   .stop = line->stop(),
                                   .observer = &relay,
                                   .disk_delay = worth_the_disk};
      if (!up) return internal::run(plan, options);
      report::Report follower(plan, *up, options);
      internal::RunReport result = internal::run(plan, options);
      const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
      if (!result.cancelled)
        within_thread_limit([&] { page = follower.html(request, result, time.count()); });
      return result;
    }
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

std::shared_ptr<Caches> open_caches(std::size_t memory, nb::handle folder,
                                    std::optional<std::uintmax_t> capacity) {
  auto caches = std::make_shared<Caches>();
  if (memory > 0) caches->memory.emplace(memory);
  if (!folder.is_none())
    caches->disk.emplace(text_of(folder), capacity.value_or(internal::DiskCache::default_capacity));
  return caches;
}

/// Python's handle on them. Work that outlives its call shares them without Python's help.
struct SharedCaches {
  std::shared_ptr<Caches> caches;
};

}  // namespace

void bind_engine(nb::module_& module) {
  const nb::class_<Request> request(module, "Request");
  module.def("request", request_of, nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  const nb::class_<SharedCaches> caches(module, "Caches");
  module.def(
      "open_caches",
      [](std::size_t memory, nb::handle folder, std::optional<std::uintmax_t> capacity) {
        return SharedCaches{open_caches(memory, folder, capacity)};
      },
      nb::arg(), nb::arg().none(), nb::arg().none());
  module.def("default_cache_folder", []() -> nb::object {
    const auto folder = internal::DiskCache::default_folder();
    return folder ? nb::object(str_of(folder->string())) : nb::none();
  });
  nb::class_<Engine>(module, "Engine")
      .def(nb::init<const nb::list&>())
      .def("names", &Engine::names)
      .def("node", &Engine::node)
      .def("graph", &Engine::graph)
      .def("dot", &Engine::dot)
      .def(
          "run",
          [](const Engine& engine, Request what, const nb::dict& values, nb::handle wanted,
             const SharedCaches& shared, nb::handle host, const std::optional<std::string>& up,
             std::optional<std::uintmax_t> memory) {
            return engine.run(std::move(what), values, wanted, shared.caches, host, up, memory);
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
          nb::arg().none());
}

}  // namespace facetflow::python
