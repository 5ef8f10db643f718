#include "tools/command/viewer/workbench.h"

#include <algorithm>

#include "facetflow/framework/draw/dot.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/sd/sizes.h"
#include "tools/command/viewer/showing.h"

namespace facetflow::viewer {
namespace {

using namespace std::chrono_literals;

/// The graph's own files, and those that it reads. They keep any stamps from before it was read, so
/// that a change since then shows.
std::vector<internal::FileStamp> stamps_of(const Plan& plan,
                                           const std::vector<internal::FileStamp>& earlier) {
  std::set<std::filesystem::path> paths{plan.name};
  for_each_step(plan,
                [&](const Step& step, const Step&) { paths.insert(step.where.origin->name); });
  for (const auto& files : compute_keys(plan).files) {
    for (const internal::FileStamp& file : files) paths.insert(file.path());
  }
  std::vector<internal::FileStamp> stamps;
  for (const std::filesystem::path& path : paths) {
    const auto known = std::ranges::find(earlier, path, &internal::FileStamp::path);
    stamps.push_back(known != earlier.end() ? *known : internal::FileStamp(path));
  }
  return stamps;
}

Json describe_node(const internal::NodeReport& node) {
  return {{"status", to_text(node.status)}, {"note", display::notes_on({node}).at(node.name)}};
}

class WrittenFiles : public internal::Observer {
 public:
  void wrote(const std::filesystem::path& file) override { files.push_back(file.string()); }

  std::vector<std::string> files;
};

}  // namespace

/// Passes a run's progress on to the state, and its values to what is shown.
class Workbench::Follower : public internal::Observer {
 public:
  Follower(Workbench& bench, Showing& showing) : bench_(&bench), showing_(&showing) {}

  void started(const Step& step) override {
    update(step.name, {{"status", "running"}, {"note", "running"}});
  }
  void finished(const internal::NodeReport& node) override {
    update(node.name, describe_node(node));
  }
  void produced(const Step& step, std::span<const Value> outputs) override {
    showing_->take(step, outputs);
  }

 private:
  void update(const std::string& node, const Json& news) {
    const std::scoped_lock lock(bench_->mutex_);
    bench_->state_["nodes"][node].update(news);
  }

  Workbench* bench_;
  Showing* showing_;
};

Workbench::Workbench(const Registry& registry, Options options)
    : options_(std::move(options)),
      memory_(static_cast<std::size_t>(internal::available_memory() / 4)),
      choices_(registry, options_.request, scratch_.path()),
      state_{{"graph", options_.request.graph}, {"running", true}, {"change", 0}} {
  worker_ = std::thread([this] { work(); });
}

Workbench::~Workbench() {
  close();
  worker_.join();
}

void Workbench::close() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  note_change();
}

std::string Workbench::state(std::size_t known_version) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, state_["running"] == true ? 200ms : 20s,
                    [&] { return version_ != known_version || closed_; });
  state_["version"] = version_;
  return state_.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::shared_ptr<const std::string> Workbench::blob(const std::string& name) {
  const std::scoped_lock lock(mutex_);
  for (const Blobs& blobs : blobs_) {
    if (blobs.contains(name)) return blobs.at(name);
  }
  return nullptr;
}

std::string Workbench::drawing(std::set<std::string> collapsed) {
  const std::scoped_lock lock(mutex_);
  if (!drawn_) throw Error("there is no graph to draw yet");
  return to_dot(*drawn_, {notes_, std::move(collapsed)});
}

std::size_t Workbench::note_change() {
  present_run_.request_stop();
  changed_.notify_all();
  return ++changes_;
}

std::size_t Workbench::set(const std::string& parameter, const std::string& value) {
  const std::scoped_lock lock(mutex_);
  choices_.set(parameter, value);
  return note_change();
}

std::size_t Workbench::inspect(const std::string& node) {
  const std::scoped_lock lock(mutex_);
  inspected_ = node;
  return note_change();
}

std::size_t Workbench::paint(const std::string& input, std::string_view mask) {
  const std::scoped_lock lock(mutex_);
  if (!before_) throw Error("there is no mesh to paint on");
  choices_.paint(input, *before_,
                 before_->field<Vertex>(Buffer<std::uint8_t>(mask.begin(), mask.end())));
  return note_change();
}

std::vector<std::string> Workbench::save() {
  std::unique_lock lock(mutex_);
  choices_.claim_output();
  Choices choices = choices_;
  lock.unlock();
  choices.read_interface();
  choices.read_files();

  WrittenFiles written;
  written.files = choices.save_selections();
  const Plan plan = choices.compile(true);
  publish({{"command", options_.command + " " + choices.command_line()}});
  const internal::RunReport report = run(plan, {.threads = options_.threads,
                                                .memory = &memory_,
                                                .disk = options_.disk,
                                                .observer = &written});
  if (!report.succeeded()) throw Error(internal::join(report.errors, "\n"));
  return written.files;
}

void Workbench::publish(const Json& news) {
  const std::scoped_lock lock(mutex_);
  state_.update(news);
  ++version_;
  changed_.notify_all();
}

bool Workbench::mistakes_have_changed() const {
  if (mistakes_.empty()) return false;
  try {
    Choices choices = choices_;
    choices.read_interface();
    choices.read_files();
    static_cast<void>(choices.compile(false));
    return true;
  } catch (const Error& error) {
    return mistakes_ != error.what();
  }
}

void Workbench::work() {
  std::unique_lock lock(mutex_);
  for (std::size_t done = 0; !closed_;) {
    if (!changed_.wait_for(lock, 200ms, [&] { return changes_ != done; })) {
      // The files that a broken graph includes are not known, so it is simply read again.
      if (!std::ranges::all_of(watched_, &internal::FileStamp::unchanged) ||
          mistakes_have_changed()) {
        ++changes_;
      }
      continue;
    }
    if (closed_) return;
    done = changes_;
    present_run_ = std::stop_source();
    const std::stop_token stop = present_run_.get_token();
    lock.unlock();
    for (internal::FileStamp& stamp : watched_) {
      files_changed_ = files_changed_ || !stamp.unchanged();
      stamp = internal::FileStamp(stamp.path());
    }
    mistakes_.clear();
    try {
      refresh(stop, done);
    } catch (const std::exception& error) {
      if (dynamic_cast<const internal::GraphError*>(&error) != nullptr) mistakes_ = error.what();
      files_changed_ = true;
      // The last good pictures and controls stay.
      publish({{"running", false}, {"change", done}, {"errors", Json::array({error.what()})}});
    }
    lock.lock();
  }
}

void Workbench::refresh(const std::stop_token& stop, std::size_t change) {
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  Choices choices = choices_;
  const std::string inspected = inspected_;
  lock.unlock();

  // A change of a control or the brush compiles the graph only once.
  if (files_changed_) choices.read_interface();
  publish({{"parameters", choices.describe_parameters()}});
  if (files_changed_) choices.read_files();
  const auto shared = std::make_shared<const Plan>(choices.compile(false));
  const Plan& plan = *shared;
  if (std::exchange(files_changed_, false)) watched_ = stamps_of(plan, watched_);
  Json nodes = Json::object();
  for_each_step(plan, [&](const Step& step, const Step&) {
    nodes[step.name] = {{"id", step.id}, {"type", step.type}, {"status", "waiting"}, {"note", ""}};
  });
  lock.lock();
  choices_.take_reading(choices);
  if (!drawn_) drawn_ = shared;
  lock.unlock();
  publish({{"running", true},
           {"description", plan.description},
           {"nodes", nodes},
           {"subgraphs", subgraphs_of(plan)},
           {"command", options_.command + " " + choices.command_line()}});

  Showing showing(plan, inspected);
  Follower follower(*this, showing);
  internal::RunOptions options{.threads = options_.threads,
                               .memory = &memory_,
                               .disk = read_only_disk_ ? &*read_only_disk_ : options_.disk,
                               .stop = stop,
                               .observer = &follower,
                               .write_files = false};
  showing.ask_for_values(options);
  const internal::RunReport report = run(plan, options);
  if (report.cancelled) return;
  if (options_.disk != nullptr && !read_only_disk_)
    read_only_disk_.emplace(options_.disk->folder(), 0);

  Blobs blobs;
  Json news = showing.describe(blobs);
  for (const internal::NodeReport& node : report.nodes)
    nodes[node.name].update(describe_node(node));
  if (const std::optional<Mesh> mesh = showing.before()) {
    const auto [spacing, width] = internal::Extent::of(mesh->geometry().samples);
    if (width > 0) news["extent"] = {{"spacing", spacing}, {"width", width}};
    news["home"] = describe_home({.up = internal::UpAxis::of(*mesh, options_.up)});
  }
  const std::vector<std::string> unpainted = choices.unpainted();
  const bool waits = !unpainted.empty() && showing.before();
  const std::vector<std::string> hint{"Paint " + internal::join(unpainted, " and ") +
                                      " on the left."};
  news.update({{"running", false},
               {"change", change},
               {"nodes", nodes},
               {"errors", waits ? std::vector<std::string>() : report.errors},
               {"warnings", waits ? hint : report.warnings},
               {"seconds",
                std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()}});
  lock.lock();
  drawn_ = shared;
  notes_ = display::notes_on(report.nodes);
  before_ = showing.before();
  blobs_ = {std::move(blobs), std::move(blobs_[0])};
  lock.unlock();
  publish(news);
}

}  // namespace facetflow::viewer
