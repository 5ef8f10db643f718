#include "facetflow/framework/graph/document/yaml.h"

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// Whether `key` is the "35" that YAML splits off `{sigma: 0,35}`.
bool continues_number(const Yaml& number, const Yaml& key, const Yaml& value) {
  return number.is(Yaml::Kind::scalar) && value.is(Yaml::Kind::null) &&
         key.where.line == number.where.line &&
         key.where.column == number.where.column + std::ssize(number.text) + 1 &&
         has_decimal_comma(number.text + "," + key.text);
}

/// Builds the tree from yaml-cpp's events. Its own tree would lose duplicate keys, and would not
/// let the limits stop it part-way.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, std::shared_ptr<const Origin> origin, Diagnostics& diagnostics)
      : text_(text), origin_(std::move(origin)), diagnostics_(&diagnostics) {
    characters_before_.reserve(text.size() + 1);
    int characters = 0;
    for (const char byte : text) {
      characters_before_.push_back(characters);
      if (starts_character(byte)) ++characters;
    }
    characters_before_.push_back(characters);
    root_.where = {origin_, 1, 1};
  }

  Yaml take() { return std::move(root_); }

  /// yaml-cpp counts columns in bytes, and editors in characters.
  [[nodiscard]] Location locate(const YAML::Mark& mark) const {
    const auto at = [&](int position) {
      return characters_before_[std::min(static_cast<std::size_t>(position), text_.size())];
    };
    if (mark.is_null()) return {origin_, 1, 1};
    return {origin_, mark.line + 1, at(mark.pos) - at(mark.pos - mark.column) + 1};
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override { ++documents_; }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (documents_ > 1) return;  // A closing "---".
    finish(start(Yaml::Kind::null, mark), anchor, mark);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Yaml scalar = start(Yaml::Kind::scalar, mark);
    scalar.text = value;
    finish(std::move(scalar), anchor, mark);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end()) throw YAML::Exception(mark, "an alias cannot contain itself");
    charge(target->second, open_.size(), mark);
    finish(target->second, YAML::NullAnchor, mark);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({start(Yaml::Kind::list, mark), anchor, mark});
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({start(Yaml::Kind::map, mark), anchor, mark});
  }

  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Yaml value;
    YAML::anchor_t anchor;
    YAML::Mark mark;
  };

  Yaml start(Yaml::Kind kind, const YAML::Mark& mark) {
    if (documents_ > 1) throw YAML::Exception(mark, "a file holds one graph; remove the '---'");
    Yaml value{.kind = kind, .where = locate(mark)};
    charge(value, open_.size(), mark);
    return value;
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    if (done.value.is(Yaml::Kind::map)) pair_up(done.value);
    finish(std::move(done.value), done.anchor, done.mark);
  }

  void finish(Yaml value, YAML::anchor_t anchor, const YAML::Mark& mark) {
    if (anchor != YAML::NullAnchor) {
      charge(value, open_.size(), mark);
      anchors_[anchor] = value;
    }
    if (open_.empty()) {
      root_ = std::move(value);
    } else {
      open_.back().value.items.push_back(std::move(value));
    }
  }

  /// Counts a value that is about to be made or copied against the limits.
  void charge(const Yaml& value, std::size_t depth, const YAML::Mark& mark) {
    if (depth > bounds::yaml_depth) {
      throw YAML::Exception(mark,
                            fmt::format("nesting is limited to {} levels", bounds::yaml_depth));
    }
    text_bytes_ += value.text.size() + value.key.size();
    if (++values_ > bounds::yaml_values || text_bytes_ > bounds::yaml_text_bytes) {
      throw YAML::Exception(
          mark, fmt::format("with its aliases expanded, a file is limited to {} values and {}",
                            bounds::yaml_values, format_bytes(bounds::yaml_text_bytes)));
    }
    for (const Yaml& item : value.items) charge(item, depth + 1, mark);
  }

  /// Turns a map's alternating keys and values into values that carry their keys.
  void pair_up(Yaml& map) {
    std::vector<Yaml> sequence = std::exchange(map.items, {});
    std::vector<Yaml> merged;
    std::map<std::string, int> lines;
    for (std::size_t i = 0; i + 1 < sequence.size(); i += 2) {
      const Yaml& key = sequence[i];
      Yaml& value = sequence[i + 1];
      if (!key.is(Yaml::Kind::scalar)) {
        diagnostics_->error(key.where, "a key must be a name");
      } else if (key.text == "<<") {
        merged.push_back(std::move(value));
      } else if (!map.items.empty() && continues_number(map.items.back(), key, value)) {
        map.items.back().text += "," + key.text;
      } else if (const auto [first, fresh] = lines.emplace(key.text, key.where.line); !fresh) {
        diagnostics_->error(key.where, "duplicate key " + in_quotes(key.text),
                            fmt::format("remove this one or the one on line {}", first->second));
      } else {
        value.key = key.text;
        value.key_where = key.where;
        if (value.is(Yaml::Kind::null)) value.where = key.where;
        map.items.push_back(std::move(value));
      }
    }
    for (Yaml& source : merged) merge(source, map, lines);
  }

  void merge(Yaml& source, Yaml& map, std::map<std::string, int>& lines) {
    if (!source.is(Yaml::Kind::map) && !source.is(Yaml::Kind::list)) {
      diagnostics_->error(source.where, "'<<' takes a map or a list of maps");
    }
    for (Yaml& item : source.items) {
      if (source.is(Yaml::Kind::list)) {
        merge(item, map, lines);
      } else if (lines.emplace(item.key, item.key_where.line).second) {
        map.items.push_back(std::move(item));
      }
    }
  }

  std::string_view text_;
  std::vector<int> characters_before_;
  std::shared_ptr<const Origin> origin_;
  Diagnostics* diagnostics_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Yaml> anchors_;
  Yaml root_;
  int documents_ = 0;
  std::size_t values_ = 0;
  std::size_t text_bytes_ = 0;
};

/// Line ends as LF. yaml-cpp does not know the lone CR of old Mac files.
std::string with_line_feeds(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!text.substr(i).starts_with("\r\n")) result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

/// YAML forbids indenting with tabs, which its parser reports obscurely or takes for text.
std::optional<int> line_indented_with_tab(std::string_view text) {
  std::istringstream lines{std::string(text)};
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    if (line.starts_with('\t') && !trim(line).empty() && !trim(line).starts_with('#'))
      return number;
  }
  return std::nullopt;
}

}  // namespace

const Yaml* Yaml::find(std::string_view name) const {
  if (kind != Yaml::Kind::map) return nullptr;
  const auto item = std::ranges::find(items, name, &Yaml::key);
  return item != items.end() ? &*item : nullptr;
}

std::optional<Yaml> parse_yaml(std::string_view bytes, const std::shared_ptr<const Origin>& origin,
                               Diagnostics& diagnostics) {
  std::string text;
  try {
    std::string storage;
    text = with_line_feeds(as_utf8(decode_text(bytes, storage)));
  } catch (const Error& error) {
    diagnostics.error({origin}, error.what());
    return std::nullopt;
  }
  if (text.find('\0') != std::string::npos) {
    diagnostics.error({origin}, "this is binary data, not a YAML graph");
    return std::nullopt;
  }
  if (const auto line = line_indented_with_tab(text)) {
    diagnostics.error({origin, *line, 1}, "a tab indents this line", "YAML indents with spaces");
    return std::nullopt;
  }

  const auto with_text = std::make_shared<Origin>(*origin);
  with_text->text = text;
  TreeBuilder builder(text, with_text, diagnostics);
  try {
    std::istringstream stream(text);
    YAML::Parser parser(stream);
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    diagnostics.error(builder.locate(error.mark), "invalid YAML: " + error.msg);
    return std::nullopt;
  }
  return builder.take();
}

std::optional<Yaml> ParsedFiles::parse(std::string_view bytes,
                                       const std::shared_ptr<const Origin>& origin,
                                       Diagnostics& diagnostics) {
  constexpr std::size_t most_files = 200;
  const std::pair name(origin->kind, origin->name);
  const auto known = files_.find(name);
  if (known != files_.end() && known->second.bytes == bytes) return known->second.root;
  std::optional<Yaml> root = parse_yaml(bytes, origin, diagnostics);
  if (files_.size() >= most_files) files_.clear();
  if (root && !diagnostics.any()) files_[name] = {std::string(bytes), *root};
  return root;
}

const std::vector<Yaml>& entries_of(const Yaml* map, std::string_view example,
                                    Diagnostics& diagnostics) {
  static const std::vector<Yaml> none;
  if (map == nullptr || map->is(Yaml::Kind::null)) return none;
  if (map->is(Yaml::Kind::map)) return map->items;
  diagnostics.error(map->where, fmt::format("{} must be a map", in_quotes(map->key)),
                    fmt::format("write it like {}", example));
  return none;
}

void check_keys(const Yaml& map, const std::vector<std::string>& known, std::string_view owner,
                Diagnostics& diagnostics) {
  for (const Yaml& item : map.items) {
    if (std::ranges::count(known, item.key) > 0) continue;
    const bool unspaced = item.is(Yaml::Kind::null) && item.key.find(':') != std::string::npos;
    diagnostics.error(
        item.key_where, fmt::format("{} has no {}", owner, in_quotes(item.key)),
        unspaced ? "put a space after the colon" : suggest(item.key, known, "choices"));
  }
}

}  // namespace facetflow::internal
