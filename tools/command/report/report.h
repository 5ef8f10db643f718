#pragma once

#include <set>

#include "facetflow/framework/graph/compile.h"
#include "tools/command/display/subject.h"

namespace facetflow::report {

using internal::Plan;
using internal::SlotId;
using internal::Step;
using internal::Value;

/// Follows a run, and then describes it in one page that needs no other file.
class Report : public internal::Observer {
 public:
  /// Puts itself before the observer of `options`, and asks for the values that it shows. `up` is
  /// one of UpAxis::settings.
  Report(const Plan& plan, std::string up, internal::RunOptions& options);

  void progress(double fraction, const std::string& activity) override {
    next_->progress(fraction, activity);
  }
  void wrote(const std::filesystem::path& file) override { next_->wrote(file); }
  void warning(const std::string& message) override { next_->warning(message); }
  void produced(const Step& step, std::span<const Value> outputs) override;

  [[nodiscard]] std::string html(const internal::Request& request, const internal::RunReport& run,
                                 double seconds) const;

 private:
  [[nodiscard]] std::string sheets() const;
  [[nodiscard]] std::string pictures() const;
  [[nodiscard]] std::string charts() const;

  const Plan* plan_;
  std::string up_;
  display::Subject subject_;
  std::vector<SlotId> results_;  ///< What the run is for.
  std::set<SlotId> inspected_;   ///< The meshes that get a sheet.
  internal::Observer* next_;
  display::Harvest harvest_;
};

}  // namespace facetflow::report
