#include "tools/python/core/values.h"

#include <random>

#include <fmt/format.h>
#include <nanobind/stl/string.h>

#include "facetflow/framework/cache/code_identity.h"
#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/standard.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/text.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {
namespace {

using internal::Digest;
using internal::type_of;
using internal::Value;
using internal::ValueType;

Value with_content_key(const Value& value) {
  if (value.key() != Digest{}) return value;
  internal::Hasher hasher;
  hasher.add(value.type().name);
  if (value.type().element != nullptr) {
    Value::List items;
    for (const Value& item : value.items())
      hasher.add(items.emplace_back(with_content_key(item)).key());
    return Value::list(*value.type().element, std::move(items)).with_key(hasher.digest());
  }
  if (value.type().save != nullptr) {
    internal::ArchiveWriter archive;
    value.type().save(value, archive);
    const std::vector<std::string_view> pieces = archive.pieces();
    std::vector<Digest> digests(pieces.size());
    parallel_for(
        pieces.size(), [&](std::size_t i) { digests[i] = internal::digest_of(pieces[i]); },
        archive.size() < (1U << 20U) ? pieces.size() + 1 : 1);
    for (const Digest& digest : digests) hasher.add(digest);
    return value.with_key(hasher.digest());
  }
  // Its content is unknown, so it equals only itself.
  std::random_device source;
  for (int i = 0; i < 4; ++i) hasher.add(source());
  return value.with_key(hasher.digest());
}

std::string seal_of(std::string_view type, std::string_view content) {
  return internal::Hasher().add(internal::build_identity()).add(type).add(content).digest().hex();
}

/// The value as the disk cache would hold it, and a seal that also covers that layout.
nb::tuple packed(const Held& held) {
  const ValueType& type = held.value().type();
  if (type.save == nullptr)
    throw nb::type_error(fmt::format("a value of type {} cannot be pickled", type.name).c_str());
  std::string content;
  std::string seal;
  without_gil([&] {
    internal::ArchiveWriter archive;
    type.save(held.value(), archive);
    content.reserve(archive.size());
    for (const std::string_view piece : archive.pieces()) content += piece;
    seal = seal_of(type.name, content);
  });
  return nb::make_tuple(type.name, nb::bytes(content.data(), content.size()), seal);
}

Held unpacked(const std::string& name, const nb::bytes& bytes, const std::string& seal) {
  const ValueType& type = type_named(name);
  const auto value = std::make_shared<Value>();
  work_aside(nb::none(), [&type, seal, value,
                          content = std::string(bytes.c_str(), bytes.size())](Line& line) {
    if (seal != seal_of(type.name, content) || type.load == nullptr) {
      throw Error(fmt::format(
          "this pickled {} is damaged, or from another build of facetflow; to keep one, write it "
          "to a file",
          type.name));
    }
    internal::ArchiveReader archive(content);
    internal::run_on_threads(thread_limit(), line.stop(),
                             [&] { *value = type.load(type, archive); });
  });
  return Held(*value);
}

}  // namespace

const Value& Held::keyed() const {
  return keyed_->get([this] { return with_content_key(value_); });
}

const Registry& standard() {
  static const Registry registry = standard_registry();
  return registry;
}

const ValueType& type_named(std::string_view name) {
  if (name == "list<any>") return list_of(type_of<internal::AnyItem>());
  if (name.starts_with("list<") && name.ends_with('>'))
    return list_of(type_named(name.substr(5, name.size() - 6)));
  const auto& types = standard().catalog().types;
  const auto entry = types.find(name);
  if (entry == types.end()) {
    throw Error(fmt::format("unknown type {}; {}", internal::in_quotes(name),
                            internal::suggest(name, internal::keys_of(types), "types")));
  }
  return *entry->second.type;
}

nb::object object_of(const Value& value) {
  if (!value) return nb::none();
  if (value.is<bool>()) return nb::bool_(value.as<bool>());
  if (value.is<int>()) return nb::int_(value.as<int>());
  if (value.is<Amount>()) {
    if (value.as<Amount>().is_percent) return str_of(to_text(value));
    return nb::int_(value.as<Amount>().of(0));
  }
  if (value.is<double>()) return nb::float_(value.as<double>());
  if (value.is<std::string>()) return str_of(value.as<std::string>());
  if (value.is<InputFile>()) return str_of(value.as<InputFile>().path.string());
  if (value.is<OutputFile>()) return str_of(value.as<OutputFile>().path.string());
  if (value.type().element == nullptr) return nb::cast(Held(value));
  nb::list items;
  for (const Value& item : value.items()) items.append(object_of(item));
  return items;
}

Value value_of(nb::handle object, const ValueType& type) {
  if (&type == &type_of<bool>()) return Value::of(nb::cast<bool>(object));
  if (&type == &type_of<int>()) return Value::of(nb::cast<int>(object));
  if (&type == &type_of<double>()) return Value::of(nb::cast<double>(object));
  if (&type == &type_of<std::string>()) return Value::of(text_of(object));
  if (&type == &type_of<InputFile>()) return Value::of(InputFile{text_of(object)});
  if (&type == &type_of<OutputFile>()) return Value::of(OutputFile{text_of(object)});
  if (type.element != nullptr) {
    Value::List items;
    for (const nb::handle item : object) items.push_back(value_of(item, *type.element));
    return Value::list(*type.element, std::move(items));
  }
  const bool is_any = &type == &type_of<internal::AnyItem>();
  if (is_any && !nb::isinstance<Held>(object)) return Value::of(nb::cast<double>(object));
  const Value& value = nb::cast<const Held&>(object).value();
  if (!is_any && &value.type() != &type)
    throw Error(fmt::format("expected {}, but found {}", type.name, value.type().name));
  return value;
}

void bind_values(nb::module_& module) {
  nb::class_<Held>(module, "Held")
      .def_prop_ro("type", [](const Held& held) { return held.value().type().name; })
      .def_prop_ro("key",
                   [](const Held& held) {
                     Digest key;
                     without_gil([&] { key = held.keyed().key(); });
                     return key.hex();
                   })
      .def("packed", packed);
  module.def("unpacked", unpacked);
  module.def("hold", [](const std::string& type, nb::handle object) {
    return Held(value_of(object, type_named(type)));
  });
  module.def("readers", [] {
    nb::dict readers;
    for (const auto& [name, port] : standard().catalog().types) readers[name.c_str()] = port.reader;
    return readers;
  });
}

}  // namespace facetflow::python
