#include "facetflow/framework/value.h"

#include <map>
#include <mutex>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

void save_list(const Value& list, ArchiveWriter& archive) {
  archive(list.items().size());
  for (const Value& item : list.items()) {
    archive(item.key());
    item.type().save(item, archive);
  }
}

Value load_list(const ValueType& type, ArchiveReader& archive) {
  Value::List items(archive.length());
  for (Value& item : items) {
    Digest key;
    archive(key);
    item = type.element->load(*type.element, archive).with_key(key);
  }
  return Value::list(*type.element, std::move(items));
}

}  // namespace

const ValueType& list_of(const ValueType& element) {
  static std::mutex mutex;
  static std::map<const ValueType*, ValueType> lists;
  const std::scoped_lock lock(mutex);
  const auto [entry, first] = lists.try_emplace(&element);
  if (first) {
    const bool storable = element.save != nullptr;
    entry->second = {
        .name = fmt::format("list<{}>", element.name),
        .element = &element,
        .save = storable ? save_list : nullptr,
        .load = storable ? load_list : nullptr,
        .measure = [](const Value& list, Footprint& footprint) { footprint(list.items()); }};
  }
  return entry->second;
}

Value Value::with_key(const Digest& key) const {
  Value keyed = *this;
  keyed.key_ = key;
  return keyed;
}

Value Value::lending_key(const Value& other, std::uint64_t part) const {
  Value lent = other.depending(other.dependence_.with(dependence_));
  if (other.key_ == Digest{} && key_ != Digest{})
    lent.key_ = Hasher().add("part").add(key_).add(part).digest();
  return lent;
}

Dependence Value::dependence() const {
  Dependence widest = dependence_;
  if (type_ == nullptr || type_->element == nullptr) return widest;
  for (const Value& item : items()) widest = widest.with(item.dependence());
  return widest;
}

Value Value::depending(const Dependence& dependence) const {
  Value traced = *this;
  traced.dependence_ = dependence;
  return traced;
}

void Value::refuse(const ValueType& wanted) const {
  throw Error(
      fmt::format("expected {}, but got {}", wanted.name, *this ? type_->name : "no value"));
}

const ValueType& innermost(const ValueType& type) {
  const ValueType* inner = &type;
  while (inner->element != nullptr) inner = inner->element;
  return *inner;
}

bool is_literal(const ValueType& type) {
  const ValueType* item = &innermost(type);
  return item == &type_of<bool>() || item == &type_of<int>() || item == &type_of<double>() ||
         item == &type_of<Amount>() || item == &type_of<std::string>() ||
         item == &type_of<InputFile>() || item == &type_of<OutputFile>();
}

std::string to_short_text(const Value& value) {
  if (value.is<double>()) return fmt::format("{:.6g}", value.as<double>());
  if (value.type().element == nullptr) return to_text(value);
  std::vector<std::string> items;
  for (const Value& item : value.items()) items.push_back(to_short_text(item));
  return "[" + join(items, ", ") + "]";
}

std::string to_text(const Value& value) {
  if (value.is<bool>()) return value.as<bool>() ? "true" : "false";
  if (value.is<int>()) return std::to_string(value.as<int>());
  if (value.is<double>()) return fmt::format("{}", value.as<double>());
  if (value.is<Amount>())
    return fmt::format("{}{}", value.as<Amount>().number, value.as<Amount>().is_percent ? "%" : "");
  if (value.is<std::string>()) return value.as<std::string>();
  if (value.is<InputFile>()) return value.as<InputFile>().path.string();
  if (value.is<OutputFile>()) return value.as<OutputFile>().path.string();
  if (!is_literal(value.type())) return value.type().name;
  std::string text;
  for (const Value& item : value.items()) text += (text.empty() ? "" : ", ") + to_text(item);
  return "[" + text + "]";
}

}  // namespace facetflow::internal
