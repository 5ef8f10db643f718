#include <random>
#include <sstream>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tests/editor/desk.h"

namespace facetflow::test {
namespace {

using editor::operator/;  // NOLINT(misc-unused-using-decls): it is.
using editor::Box;
using editor::Project;
using internal::Yaml;

std::vector<std::string> lines_in(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

/// With a comment of its own beside each line, and above some.
std::string with_comments(const std::string& text) {
  std::string result;
  int number = 0;
  for (const std::string& line : lines_in(text)) {
    if (++number % 3 == 0)
      result += fmt::format("{}# above {}.\n", line.substr(0, line.find_first_not_of(' ')), number);
    result += fmt::format("{}  # beside {}.\n", line, number);
  }
  return result;
}

/// With a line for every entry of a map, and four spaces for a level.
std::string in_block_style(const Yaml& map, const std::string& indent = "") {
  std::string text;
  for (const Yaml& entry : map.items) {
    const bool is_map = entry.is(Yaml::Kind::map) && !entry.items.empty();
    text += indent + editor::as_word(entry.key) +
            (is_map ? ":\n" + in_block_style(entry, indent + "    ")
                    : ": " + editor::as_flow(entry) + "\n");
  }
  return text;
}

/// An action on a random part of the graph, and the lines that it may change.
class Gesture {
 public:
  Gesture(const editor::Wiring& wiring, std::mt19937& random) : wiring_(&wiring), random_(&random) {
    const Box* loop = any(wiring.boxes()).loop;
    request["scope"] = Json::array();
    for (const Box* outer = loop; outer != nullptr; outer = outer->loop)
      request["scope"].insert(request["scope"].begin(), outer->name);
    for (const Box& box : wiring.boxes()) {
      if (box.loop == loop) boxes_.push_back(&box);
    }
    request["do"] = name =
        any(std::array{"add", "add output", "connect", "disconnect", "insert", "remove", "rename",
                       "bypass", "paste", "group", "loop", "set", "promote"});
    const Box& box = *any(boxes_);
    request.update({{"box", box.id()},
                    {"boxes", {box.id()}},
                    {"name", fmt::format("name{}", random() % 1000)}});
    choose_details(box);
    // The line `moves` may be written out as its nodes.
    if ((name == "add" || name == "remove") && wiring.text().find({"moves"}) != nullptr) {
      touch({"moves"});
      touch({"outputs", "output"});
    }
    // A section that is empty, or on one line, changes when it gains an entry.
    for (const char* section : {"params", "nodes", "outputs", "collect"}) {
      const Yaml* map = wiring.text().find(
          (loop != nullptr && section != std::string("params") ? loop->path : editor::Path()) /
          section);
      if (map != nullptr) own_lines.insert(map->key_where.begin.line);
    }
  }

  std::string name;
  Json request;
  std::set<int> own_lines;
  std::set<int> lost_lines;  ///< Those whose comments may go too.

 private:
  template <class Range>
  const typename Range::value_type& any(const Range& range) {
    return range[(*random_)() % range.size()];
  }

  void touch(const editor::Path& path, bool may_go = false) {
    const Yaml* value = path.empty() ? nullptr : wiring_->text().find(path);
    if (value == nullptr) return;
    const int first = (value->key_where.origin ? value->key_where : value->written).begin.line;
    for (int line = first; line <= value->written.end.line; ++line) {
      own_lines.insert(line);
      if (may_go) lost_lines.insert(line);
    }
  }

  /// With the line on which it would be added.
  void touch_setting(const editor::Path& path) {
    touch(path, true);
    for (editor::Path map = path; map.size() > 2;) {
      map.pop_back();
      const Yaml* value = wiring_->text().find(map);
      if (value == nullptr) continue;
      if (wiring_->text().text()[value->written.end.offset - 1] == '}' || value->items.empty())
        touch(map);
      return;
    }
  }

  void touch_with_readers(const Box& box, bool may_go) {
    touch(box.path, may_go);
    for (const editor::Use& use : wiring_->uses()) {
      if (use.source.box == &box || (use.source.box == box.loop && box.kind != Box::Kind::node) ||
          (box.is_wrapper && use.source.box->is_wrapper))
        touch_setting(use.path);
    }
    for (const char* key : {"start", "next"}) {
      if (box.loop != nullptr && box.kind != Box::Kind::node) touch(box.loop->path / key, may_go);
    }
    if (box.kind == Box::Kind::next)
      touch_with_readers(wiring_->box(box.loop, "input:" + box.name), may_go);
    for (const Box& other : wiring_->boxes()) {
      if (box.kind == Box::Kind::param && !other.path.empty()) touch(other.path / "replaces");
    }
  }

  void choose_wire(const Box& box, const Box& other) {
    if (box.inputs.empty()) return;
    const editor::Port& port = (*random_)() % 2 == 0 ? box.inputs.front() : any(box.inputs);
    request.update({{"port", port.name}, {"from", other.name}, {"node", other.id()}});
    touch_setting(port.path);
    if (box.is_loop()) touch(box.path / "next");
    if (name == "insert") touch_with_readers(other, false);
  }

  void choose_setting(const Box& box) {
    if (box.signature == nullptr || box.signature->params.empty()) return;
    const std::string& key = any(box.signature->params).name;
    request.update({{"name", key}, {"value", any(std::array{"2", "", "[1, 2]", "a: 'b, #c"})}});
    touch_setting(box.path / key);
    for (const std::string& rival : editor::rivals_of(key, box.signature->params))
      touch(box.path / rival, true);
  }

  void choose_details(const Box& box) {
    const Box& other = *any(boxes_);
    if (name == "add" || name == "add output") {
      request["type"] = any(std::array{"add_noise", "smooth_taubin", "face_normals", "compute",
                                       "repeat", "map", "choose", "join_meshes"});
      if (other.kind != Box::Kind::param) request["from"] = other.name;
      for (const Box* end : boxes_) {
        if (end->kind != Box::Kind::node && !end->inputs.empty()) touch(end->inputs.back().path);
      }
    } else if (name == "connect" || name == "disconnect" || name == "insert") {
      choose_wire(box, other);
    } else if (name == "set" || name == "promote") {
      choose_setting(box);
    } else if (name == "bypass") {
      touch_setting(box.path / "bypass");
    } else if (name == "paste") {
      request["text"] = box.path.empty() || wiring_->text().find(box.path) == nullptr
                            ? ""
                            : wiring_->text().lines_of(box.path);
    } else {
      touch_with_readers(box, name == "remove");
      if (name == "rename" || (*random_)() % 2 == 0) return;
      request["boxes"].push_back(other.id());
      touch_with_readers(other, name == "remove");
    }
  }

  const editor::Wiring* wiring_;
  std::mt19937* random_;
  editor::Boxes boxes_;
};

/// Cache keys ignore names and grouping, so equal keys mean equal results. Empty with mistakes.
std::set<internal::Digest> result_keys(const Desk& desk) {
  if (!desk.session->findings().mistakes.empty()) return {};
  const editor::Runnable part = desk.runnable();
  const internal::Keys keys = compute_keys(part.findings.plan);
  std::set<internal::Digest> results;
  for (const internal::Terminal& output : part.findings.plan.outputs) {
    if (output.slot != internal::no_slot) results.insert(keys.slots[output.slot]);
  }
  return results;
}

void check_other_lines_stay(const Gesture& gesture, const std::string& before, const Desk& desk) {
  std::string everything;
  for (const std::string& key : desk.session->project.keys_in_use())
    everything += desk.session->project.file(key).text;
  const std::vector<std::string> now = lines_in(desk.text());
  auto place = now.begin();
  int number = 0;
  for (const std::string& line : lines_in(before)) {
    CAPTURE(line);
    ++number;
    const std::size_t comment = line.find("# ");
    if (comment != std::string::npos && !gesture.lost_lines.contains(number))
      REQUIRE(everything == Has(line.substr(comment)));
    // A comment above a node moves with it.
    const bool may_move = comment == line.find_first_not_of(' ') &&
                          (gesture.name == "group" || gesture.name == "loop");
    if (gesture.own_lines.contains(number) || may_move) continue;
    place = std::find(place, now.end(), line);
    REQUIRE(place != now.end());
    ++place;
  }
}

/// Counts the actions that were not refused.
void edit_at_random(const std::string& text, std::mt19937& random,
                    std::map<std::string, int>& done) {
  Desk desk;
  desk.open(text);
  for (int step = 0; step < 40; ++step) {
    const std::string before = desk.text();
    const editor::Wiring& wiring = *desk.session->project.analysis(Project::root).wiring;
    if (wiring.boxes().empty()) break;
    const Gesture gesture(wiring, random);
    const std::string request = gesture.request.dump();
    const bool keeps_results =
        gesture.name == "rename" || gesture.name == "group" || gesture.name == "promote";
    const auto keys = keeps_results ? result_keys(desk) : std::set<internal::Digest>();
    const std::string refusal = desk.refusal(gesture.request);
    INFO(before, "REQUEST ", request, "\n", refusal, "\n", desk.text());
    if (refusal != "(no error)") {
      REQUIRE(refusal != Has("anchor"));  // There are none, so that would be a splice gone wrong.
      REQUIRE(desk.text() == before);
      continue;
    }
    ++done[gesture.name];
    check_other_lines_stay(gesture, before, desk);
    // A node's default list has another key than the same list written out.
    const bool has_new_list = gesture.name == "promote" && std::ranges::count(desk.text(), '[') >
                                                               std::ranges::count(before, '[');
    if (!keys.empty() && !has_new_list) REQUIRE(result_keys(desk) == keys);
    REQUIRE(desk.runnable().findings.mistakes.empty());
    REQUIRE(describe_board(*desk.session, gesture.request["scope"])["boxes"].is_array());
    // Most edits start from a sound graph.
    if (!desk.session->findings().mistakes.empty() && random() % 3 != 0) desk.session->undo();
  }
  while (desk.session->undo()) {
  }
  CHECK(desk.text() == text);
}

}  // namespace

TEST_CASE("a random edit of any standard graph changes only its own lines") {
  std::mt19937 random(doctest::getContextOptions()->rand_seed);
  std::map<std::string, int> done;
  for (const auto& graph : Desk::registry().catalog().graphs) {
    // Its own files would lie outside the scratch folder.
    const std::string text = replaced(graph.second, "demo/", "./");
    for (const std::string& styled :
         {text, with_comments(text),
          with_comments(in_block_style(editor::read_yaml(text).value_or(Yaml())))})
      edit_at_random(styled, random, done);
  }
  CHECK(done.size() == 13);
}

}  // namespace facetflow::test
