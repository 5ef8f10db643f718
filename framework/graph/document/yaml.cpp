#include "facetflow/framework/graph/document/yaml.h"

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/document/yaml_ends.h"
#include "facetflow/framework/graph/document/yaml_slips.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Whether `key` is the "35" that YAML splits off `{sigma: 0,35}`.
bool continues_number(const Yaml& number, const Yaml& key, const Yaml& value) {
  return number.is(Yaml::Kind::scalar) && value.is(Yaml::Kind::null) &&
         key.where.begin.offset == number.where.begin.offset + number.text.size() + 1 &&
         has_decimal_comma(number.text + "," + key.text);
}

/// An origin's text as yaml-cpp needs it: without a byte-order mark, and with LF for each line end,
/// since it does not know the lone CR of old Mac files.
class YamlText {
 public:
  explicit YamlText(std::shared_ptr<const Origin> origin) : origin_(std::move(origin)) {
    const std::string_view text = origin_->text;
    Position at{text.starts_with(utf8_mark) ? utf8_mark.size() : 0, 1, 1};
    for (; at.offset < text.size(); at = at.next(text)) {
      positions_.push_back(at);
      plain_ += text[at.offset] == '\r' ? '\n' : text[at.offset];
      if (text.substr(at.offset).starts_with("\r\n")) at = at.next(text);
    }
    positions_.push_back(at);
  }

  [[nodiscard]] const std::string& plain() const { return plain_; }

  [[nodiscard]] std::size_t offset_of(const YAML::Mark& mark) const {
    return mark.is_null() ? 0 : std::min(static_cast<std::size_t>(mark.pos), plain_.size());
  }

  /// The span in the origin's text of these offsets into the plain one.
  [[nodiscard]] Location span(std::size_t begin, std::size_t end) const {
    return {origin_, positions_[begin], positions_[end]};
  }

  /// yaml-cpp puts a mark at the end of the text into the first column.
  [[nodiscard]] Location locate(const YAML::Mark& mark) const {
    Location where = span(offset_of(mark), offset_of(mark));
    if (mark.column == 0) where.begin.column = 1;
    return where;
  }

 private:
  std::shared_ptr<const Origin> origin_;
  std::string plain_;
  std::vector<Position> positions_;
};

/// Builds the tree from yaml-cpp's events. Its own tree would lose duplicate keys, and would not
/// let the bounds stop it part-way.
class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(const YamlText& text, Diagnostics& diagnostics)
      : text_(&text), diagnostics_(&diagnostics), root_{.where = text.span(0, 0)} {}

  Yaml take() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override { ++documents_; }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    if (documents_ > 1) return;  // A closing "---".
    const std::string_view text = text_->plain();
    Yaml null = start(Yaml::Kind::null, mark);
    const std::size_t begin = text_->offset_of(mark);
    const std::size_t end =
        end_of_null(text, anchor != YAML::NullAnchor ? end_of_properties(text, begin) : begin);
    if (end != begin) {
      null.where = null.written = read_to(begin, end);
    } else {
      // Where nothing is written, the mark is that of whatever comes next.
      const bool is_in_map = !open_.empty() && open_.back().value.is(Yaml::Kind::map);
      const std::size_t place = end_of_indicator(text, cursor_, is_in_map ? ":" : "-");
      null.written = read_to(place, place);
    }
    finish(std::move(null), anchor, mark);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Yaml scalar = start(Yaml::Kind::scalar, mark);
    scalar.text = value;
    const std::size_t begin = text_->offset_of(mark);
    scalar.where = scalar.written = read_to(begin, end_of_scalar(text_->plain(), begin, value));
    finish(std::move(scalar), anchor, mark);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end()) throw YAML::Exception(mark, "an alias cannot contain itself");
    charge(target->second, open_.size(), mark);
    Yaml value = target->second;
    const std::size_t begin = text_->offset_of(mark);
    value.written = read_to(begin, end_of_name(text_->plain(), begin));
    finish(std::move(value), YAML::NullAnchor, mark);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Yaml::Kind::list, "[", anchor, mark);
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Yaml::Kind::map, "{", anchor, mark);
  }

  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Yaml value;
    YAML::anchor_t anchor;
    YAML::Mark mark;
    bool has_brackets;
  };

  Yaml start(Yaml::Kind kind, const YAML::Mark& mark) {
    if (documents_ > 1) throw YAML::Exception(mark, "a file holds one graph; remove the '---'");
    Yaml value{.kind = kind, .where = text_->locate(mark)};
    charge(value, open_.size(), mark);
    return value;
  }

  Location read_to(std::size_t begin, std::size_t end) {
    cursor_ = end;
    return text_->span(begin, end);
  }

  void open(Yaml::Kind kind, std::string_view bracket, YAML::anchor_t anchor,
            const YAML::Mark& mark) {
    const std::size_t content = end_of_properties(text_->plain(), text_->offset_of(mark));
    cursor_ = end_of_indicator(text_->plain(), content, bracket);
    open_.push_back({start(kind, mark), anchor, mark, cursor_ != content});
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    const std::string_view text = text_->plain();
    const std::size_t end = done.has_brackets
                                ? end_of_indicator(text, end_of_indicator(text, cursor_, ","), "]}")
                                : cursor_;
    done.value.where = done.value.written = read_to(text_->offset_of(done.mark), end);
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

  /// Counts a value that is about to be made or copied against the bounds.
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
        Yaml& number = map.items.back();
        number.text += "," + key.text;
        number.where.end = number.written.end = key.where.end;
      } else if (const auto [first, fresh] = lines.emplace(key.text, key.where.begin.line);
                 !fresh) {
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
      } else if (lines.emplace(item.key, item.key_where.begin.line).second) {
        map.items.push_back(std::move(item));
      }
    }
  }

  const YamlText* text_;
  Diagnostics* diagnostics_;
  std::size_t cursor_ = 0;  ///< The end of what was read last.
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Yaml> anchors_;
  Yaml root_;
  int documents_ = 0;
  std::size_t values_ = 0;
  std::size_t text_bytes_ = 0;
};

/// YAML forbids indenting with tabs, which its parser reports obscurely or takes for text.
std::optional<std::size_t> indenting_tab(const std::string& text) {
  std::istringstream lines(text);
  std::size_t begin = 0;
  for (std::string line; std::getline(lines, line); begin += line.size() + 1) {
    if (line.starts_with('\t') && !trim(line).empty() && !trim(line).starts_with('#')) return begin;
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
  const auto decoded = std::make_shared<Origin>(*origin);
  try {
    std::string storage;
    decoded->text = as_utf8(decode_text(bytes, storage));
    if (bytes.starts_with(utf8_mark)) decoded->text.insert(0, utf8_mark);
  } catch (const Error& error) {
    diagnostics.error({origin}, error.what());
    return std::nullopt;
  }
  const YamlText text(decoded);
  if (text.plain().find('\0') != std::string::npos) {
    diagnostics.error({origin}, "this is binary data, not a YAML graph");
    return std::nullopt;
  }
  if (const auto tab = indenting_tab(text.plain())) {
    diagnostics.error(text.span(*tab, *tab + 1), "a tab indents this line",
                      "YAML indents with spaces");
    return std::nullopt;
  }

  TreeBuilder builder(text, diagnostics);
  try {
    std::istringstream stream(text.plain());
    YAML::Parser parser(stream);
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    // The builder's own refusals say what is wrong.
    const bool is_syntax = dynamic_cast<const YAML::ParserException*>(&error) != nullptr;
    if (const auto slip =
            is_syntax ? find_slip(text.plain(), text.offset_of(error.mark)) : std::nullopt) {
      const std::size_t place = std::min(slip->offset, text.plain().size());
      diagnostics.error(text.span(place, place), "invalid YAML: " + slip->message, slip->fix);
      return std::nullopt;
    }
    diagnostics.error(text.locate(error.mark), "invalid YAML: " + error.msg);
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
  const bool has_dashes =
      map->is(Yaml::Kind::list) && !map->items.empty() && map->items.front().is(Yaml::Kind::map);
  diagnostics.error(
      map->where, fmt::format("{} must be a map", in_quotes(map->key)),
      fmt::format("write it like {}{}", example, has_dashes ? ", with no '-' or '['" : ""));
  return none;
}

std::string suggest_space(std::string_view key) {
  if (key.find(":\u00A0") != std::string_view::npos)
    return "a no-break space follows the colon, so type a plain space in its place";
  return key.find(':') != std::string_view::npos ? "put a space after the colon" : "";
}

std::string suggest_key(const Yaml& entry, const std::vector<std::string>& known) {
  if (std::string fix = suggest_space(entry.key); entry.is(Yaml::Kind::null) && !fix.empty())
    return fix;
  if (const std::size_t sign = entry.key.find('='); sign != std::string::npos) {
    return "write " + in_quotes(fmt::format("{}: {}", trim(entry.key.substr(0, sign)),
                                            trim(entry.key.substr(sign + 1))));
  }
  if (entry.find("type") != nullptr && !closest(entry.key, known)) {
    return std::ranges::count(known, "nodes") > 0
               ? "if it is a node, indent it further than 'nodes'"
               : "if it is a node, indent it only as far as the node above";
  }
  return suggest(entry.key, known, "choices");
}

void check_keys(const Yaml& map, const std::vector<std::string>& known, std::string_view owner,
                Diagnostics& diagnostics) {
  for (const Yaml& item : map.items) {
    if (std::ranges::count(known, item.key) > 0) continue;
    diagnostics.error(item.key_where, fmt::format("{} has no {}", owner, in_quotes(item.key)),
                      suggest_key(item, known));
  }
}

}  // namespace facetflow::internal
