#include "tools/command/viewer/workbench.h"

#include <algorithm>

#include "facetflow/framework/draw/dot.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/sd/sizes.h"
#include "tools/command/viewer/browsing.h"

namespace facetflow::viewer {
namespace {

using namespace std::chrono_literals;

editor::Folders with_own(editor::Folders folders, const std::filesystem::path& scratch,
                         const internal::DiskCache* disk) {
  folders.add_own(scratch);
  if (disk != nullptr) folders.add_own(disk->folder());
  return folders;
}

Json describe_node(const internal::NodeReport& node) {
  Json json{{"status", to_text(node.status)},
            {"note", display::notes_on({node}).at(node.name)},
            {"reason", node.reason}};
  if (node.status == internal::Status::ran) json["seconds"] = node.seconds;
  return json;
}

std::vector<std::string> texts_of(const std::vector<internal::Diagnostic>& mistakes) {
  std::vector<std::string> texts;
  for (const internal::Diagnostic& mistake : mistakes) texts.push_back(mistake.text());
  return texts;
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
    Json& nodes = bench_->state_["nodes"];
    if (nodes.contains(node)) nodes[node].update(news);
  }

  Workbench* bench_;
  Showing* showing_;
};

Workbench::Workbench(const Registry& registry, Options options)
    : options_(std::move(options)),
      folders_(with_own(folders_for(registry, options_.request, options_.folders), scratch_.path(),
                        options_.disk)),
      guard_([this](const std::filesystem::path& path, editor::Access access) {
        if (!folders_.is_own(path)) folders_.check(path, access);
      }),
      memory_(static_cast<std::size_t>(internal::available_memory() / 4)),
      session_(registry, options_.request, folders_, scratch_.path()),
      state_{{"running", true}, {"change", 0}, {"nodes", Json::object()}} {
  describe_session();
  worker_ = std::thread([this] { work(); });
}

Workbench::~Workbench() {
  close();
  worker_.join();
}

void Workbench::close() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  ++changes_;
  present_run_.request_stop();
  changed_.notify_all();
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
  return to_dot(drawn_->findings.plan, {notes_, std::move(collapsed)});
}

std::size_t Workbench::note_change() {
  present_run_.request_stop();
  announce({{"running", true}});
  return ++changes_;
}

void Workbench::announce(const Json& news) {
  state_.update(news);
  ++version_;
  changed_.notify_all();
}

void Workbench::describe_session() {
  state_.update(session_.describe());
  announce({{"command", options_.command + " " + session_.choices.command_line()}});
}

std::size_t Workbench::with_session(const std::function<void(Session&)>& visit) {
  const std::scoped_lock lock(mutex_);
  const std::pair before(session_.revision(), session_.opening());
  visit(session_);
  if (session_.revision() == before.first) return changes_;
  if (session_.opening() != before.second) {
    inspection_ = {};
    state_["nodes"] = Json::object();
  }
  describe_session();
  return note_change();
}

std::size_t Workbench::inspect(Inspection inspection) {
  const std::scoped_lock lock(mutex_);
  inspection_ = std::move(inspection);
  return note_change();
}

std::size_t Workbench::paint(const std::string& input, std::string_view mask) {
  return with_session([&](Session& session) {
    if (!before_) throw Error("there is no mesh to paint on");
    const Mesh& mesh = *before_;
    session.change([&] {
      session.choices.paint(input, mesh,
                            mesh.field<Vertex>(Buffer<std::uint8_t>(mask.begin(), mask.end())));
    });
  });
}

std::vector<std::string> Workbench::save() {
  std::unique_lock lock(mutex_);
  Choices& choices = session_.choices;
  choices.check_output();
  const internal::Findings whole = session_.project.examine({.arguments = choices.arguments(true)});
  if (!whole.mistakes.empty()) throw internal::GraphError(whole.mistakes);
  choices.claim_output();
  WrittenFiles written;
  written.files = choices.save_selections();
  describe_session();
  lock.unlock();

  const internal::RunReport report = run(whole.plan, {.threads = options_.threads,
                                                      .memory = &memory_,
                                                      .disk = options_.disk,
                                                      .observer = &written});
  if (!report.succeeded()) throw Error(internal::join(report.errors, "\n"));
  return written.files;
}

void Workbench::work() {
  std::unique_lock lock(mutex_);
  for (std::size_t done = 0; !closed_;) {
    if (!changed_.wait_for(lock, 200ms, [&] { return changes_ != done; })) {
      const bool graph_changed = session_.follow_disk();
      if (graph_changed) describe_session();
      if (graph_changed || !std::ranges::all_of(watched_, &internal::FileStamp::unchanged))
        note_change();
      continue;
    }
    // The page is to show an edit before its run takes the processor.
    for (std::size_t seen = 0; seen != changes_ && !closed_;) {
      seen = changes_;
      changed_.wait_for(lock, 15ms, [&] { return changes_ != seen; });
    }
    if (closed_) return;
    done = changes_;
    present_run_ = std::stop_source();
    for (internal::FileStamp& stamp : watched_) stamp = internal::FileStamp(stamp.path());
    try {
      refresh(present_run_.get_token(), done, lock);
    } catch (const std::exception& error) {
      if (!lock.owns_lock()) lock.lock();
      const bool is_shown = !session_.findings().mistakes.empty();
      // The last good pictures stay.
      announce({{"running", changes_ != done},
                {"change", done},
                {"errors", Json::array({error.what()})},
                {"failures", is_shown ? Json::array() : Json::array({error.what()})},
                {"warnings", Json::array()}});
    }
  }
}

/// It lets go of the lock while the graph runs.
void Workbench::refresh(const std::stop_token& stop, std::size_t change,
                        std::unique_lock<std::mutex>& lock) {
  const auto start = std::chrono::steady_clock::now();
  const auto part = std::make_shared<const editor::Runnable>(
      runnable_part(session_.project, session_.choices.arguments(false)));
  const Plan& plan = part->findings.plan;
  std::vector<std::string> errors = texts_of(session_.findings().mistakes);
  const std::vector<std::string> hints = session_.choices.hints();
  Showing showing(*part, inspection_);
  Json nodes = Json::object();
  for_each_step(plan, [&](const Step& step, const Step&) {
    nodes[step.name] = {{"id", step.id}, {"type", step.type}, {"status", "waiting"}, {"note", ""}};
    const Json last = state_["nodes"].value(step.name, Json::object());
    if (last.value("type", "") == step.type)
      nodes[step.name]["seconds"] = last.value("seconds", 0.0);
  });
  if (!drawn_) drawn_ = part;
  announce({{"nodes", nodes}, {"subgraphs", subgraphs_of(plan)}});
  lock.unlock();

  Follower follower(*this, showing);
  internal::RunOptions options{.threads = options_.threads,
                               .memory = &memory_,
                               .disk = read_only_disk_ ? &*read_only_disk_ : options_.disk,
                               .stop = stop,
                               .observer = &follower,
                               .write_files = false};
  showing.ask_for_values(options);
  const internal::RunReport report = run(plan, options);
  if (report.cancelled) {
    lock.lock();
    return;
  }
  watched_ = report.files;
  if (options_.disk != nullptr && !read_only_disk_ && showing.before())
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
  // What fails for want of a painting is no failure yet.
  const bool waits = !hints.empty() && hints.back().starts_with("Paint") && showing.before();
  std::vector<std::string> failures = waits ? std::vector<std::string>() : report.errors;
  // Some mistakes show only with the arguments of a run.
  if (errors.empty() && hints.empty())
    std::ranges::copy(texts_of(part->mistakes), std::back_inserter(failures));
  errors.insert(errors.end(), failures.begin(), failures.end());
  news.update({{"change", change},
               {"nodes", nodes},
               {"errors", errors},
               {"failures", failures},
               {"warnings", waits ? std::vector<std::string>() : report.warnings},
               {"seconds",
                std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()}});
  lock.lock();
  news["running"] = changes_ != change;
  drawn_ = part;
  notes_ = display::notes_on(report.nodes);
  before_ = showing.before();
  blobs_ = {std::move(blobs), std::move(blobs_[0])};
  announce(news);
}

}  // namespace facetflow::viewer
