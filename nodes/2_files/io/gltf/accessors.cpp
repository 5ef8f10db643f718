#include <algorithm>
#include <array>
#include <cstring>

#include <fmt/format.h>

#include "facetflow/nodes/io/gltf/asset.h"

namespace facetflow::internal::gltf {
namespace {

constexpr std::size_t first_code = 5120;  // The codes follow ScalarType's order.
constexpr std::size_t float_code = 5126;
constexpr std::array<std::string_view, 4> type_names{"SCALAR", "VEC2", "VEC3", "VEC4"};

ScalarType component_type(const Json& accessor) {
  const std::size_t code = size_member(accessor, "componentType");
  if (code < first_code || code > float_code)
    throw ParseError(fmt::format("unknown component type {}", code));
  return static_cast<ScalarType>(code - first_code);
}

/// Where rows of numbers lie in a buffer view.
struct Rows {
  Rows(const Asset& asset, const Json& owner, ScalarType scalar, std::size_t count,
       std::size_t width)
      : type(scalar),
        stride(
            std::max(size_member(asset.entry("bufferViews", owner.at("bufferView")), "byteStride"),
                     width * size_of(type))) {
    const std::string_view bytes = asset.view(owner.at("bufferView"));
    const std::size_t offset = size_member(owner, "byteOffset");
    if (count > 0 && offset + (count - 1) * stride + width * size_of(type) > bytes.size()) {
      throw ParseError(fmt::format("an accessor's {} items do not fit in buffer view {}", count,
                                   owner.at("bufferView").dump()));
    }
    first = count > 0 ? bytes.data() + offset : nullptr;
  }

  double operator()(std::size_t row, std::size_t column) const {
    return load_scalar(type, first + row * stride + column * size_of(type));
  }

  ScalarType type;
  std::size_t stride;
  const char* first = nullptr;
};

void apply_sparse(const Asset& asset, const Json& accessor, std::size_t width,
                  std::vector<double>& values) {
  const Json& sparse = accessor["sparse"];
  const std::size_t count = size_member(sparse, "count");
  const Rows indices(asset, sparse.at("indices"), component_type(sparse.at("indices")), count, 1);
  const Rows rows(asset, sparse.at("values"), component_type(accessor), count, width);
  const std::size_t size = values.size() / width;
  for (std::size_t i = 0; i < count; ++i) {
    if (!(indices(i, 0) >= 0 && indices(i, 0) < static_cast<double>(size)))
      throw ParseError("a sparse accessor's index is out of range");
    for (std::size_t k = 0; k < width; ++k)
      values[static_cast<std::size_t>(indices(i, 0)) * width + k] = rows(i, k);
  }
}

template <class T>
std::string_view bytes_of(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

}  // namespace

std::size_t width_of(const Json& accessor) {
  const auto type = accessor.at("type").get<std::string>();
  if (type == "MAT4") return 16;
  const auto* name = std::ranges::find(type_names, type);
  return name != type_names.end() ? static_cast<std::size_t>(name - type_names.begin()) + 1 : 0;
}

bool Extent::meets(const Extent& other) const {
  if (std::max(start, other.start) >= std::min(end, other.end)) return false;
  if (stride != other.stride) return true;
  const std::size_t ahead = (other.start % stride + stride - start % stride) % stride;
  return ahead < width || stride - ahead < other.width;
}

Extent extent_of_accessor(const Asset& asset, const Json& accessor) {
  const std::size_t count = size_member(accessor, "count");
  if (!accessor.contains("bufferView") || count == 0) return {};
  const Json& view = asset.entry("bufferViews", accessor["bufferView"]);
  const std::size_t components = width_of(accessor);  // A small matrix has at most 12.
  const std::size_t width = (components != 0 ? components : 12) * size_of(component_type(accessor));
  const std::size_t stride = std::max(size_member(view, "byteStride"), width);
  const std::size_t start = size_member(view, "byteOffset") + size_member(accessor, "byteOffset");
  return {start, start + (count - 1) * stride + width, stride, width};
}

std::size_t Asset::index_in(const char* list, const Json& index) const {
  const Json& items = member(json, list);
  if (!items.is_array() || !index.is_number_integer() || index.get<std::size_t>() >= items.size()) {
    throw ParseError(fmt::format("'{}' has no entry {}", list, index.dump()));
  }
  return index.get<std::size_t>();
}

const Json& Asset::entry(const char* list, const Json& index) const {
  return member(json, list)[index_in(list, index)];
}

std::size_t Asset::add(const char* list, Json entry) {
  if (member(json, list).empty()) json[list] = Json::array();
  json[list].push_back(std::move(entry));
  return json[list].size() - 1;
}

std::string_view Asset::view(const Json& index) const {
  const Json& range = entry("bufferViews", index);
  return std::string_view(binary).substr(size_member(range, "byteOffset"),
                                         size_member(range, "byteLength"));
}

std::size_t Asset::add_view(std::string_view bytes, Target target) {
  const std::size_t index = add("bufferViews", Json::object());
  replace_view(index, bytes);
  if (target != Target::other) json["bufferViews"][index]["target"] = target;
  return index;
}

void Asset::replace_view(std::size_t index, std::string_view bytes) {
  binary.resize((binary.size() + 3) / 4 * 4);
  json["bufferViews"][index].update(
      {{"buffer", 0}, {"byteOffset", binary.size()}, {"byteLength", bytes.size()}});
  binary += bytes;
}

void Asset::repack() {
  const std::string old = std::exchange(binary, {});
  Expansion expansion(old.size());  // Views may overlap.
  for (std::size_t index = 0; index < member(json, "bufferViews").size(); ++index) {
    const Json& range = json["bufferViews"][index];
    expansion.take(static_cast<double>(size_member(range, "byteLength")));
    replace_view(index, std::string_view(old).substr(size_member(range, "byteOffset"),
                                                     size_member(range, "byteLength")));
  }
}

std::vector<double> Asset::read(const Json& index, std::size_t& width) const {
  const Json& accessor = entry("accessors", index);
  const std::size_t own_width = width_of(accessor);
  if (own_width == 0 || (width != 0 && own_width != width))
    throw ParseError(fmt::format("accessor {} has the wrong type for its use", index.dump()));
  width = own_width;
  const ScalarType type = component_type(accessor);
  const std::size_t count = size_member(accessor, "count");
  if (count > binary.size())
    throw ParseError(
        fmt::format("accessor {} counts {} items, more than the file holds", index.dump(), count));
  std::vector<double> values(count * width);
  if (accessor.contains("bufferView")) {
    const Rows rows(*this, accessor, type, count, width);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = rows(i / width, i % width);
  }
  if (accessor.contains("sparse")) apply_sparse(*this, accessor, width, values);
  if (is_integer(type) && accessor.value("normalized", false)) {
    const double full = visit_scalar(
        type, []<class T>(T) { return static_cast<double>(std::numeric_limits<T>::max()); });
    for (double& value : values) value = std::max(value / full, -1.0);
  }
  return values;
}

void Asset::write(std::size_t index, std::span<const double> values, std::size_t width) {
  if (values.empty()) return;
  std::vector<float> floats(values.size());
  std::ranges::transform(values, floats.begin(), [](double value) {
    if (!(std::abs(value) < 1e38)) throw Error("a value is too large for glTF's single precision");
    return static_cast<float>(value);
  });
  const std::size_t count = values.size() / width;
  const Json& accessor = json["accessors"][index];
  if (accessor.contains("bufferView") && !accessor.contains("sparse") &&
      component_type(accessor) == ScalarType::float32) {
    const Rows rows(*this, accessor, ScalarType::float32, count, width);
    char* first = binary.data() + (rows.first - binary.data());
    for (std::size_t row = 0; row < count; ++row)
      std::memcpy(first + row * rows.stride, &floats[width * row], width * sizeof(float));
  } else {
    point_at(index, add_view(bytes_of<float>(floats), Target::vertices), ScalarType::float32,
             count);
  }
  update_bounds(index);
}

void Asset::write_indices(std::size_t index, std::span<const Index> indices) {
  point_at(index, add_view(bytes_of(indices), Target::indices), ScalarType::uint32, indices.size());
  update_bounds(index);
}

std::size_t Asset::add_accessor(std::span<const double> values, std::size_t width) {
  const std::size_t index =
      add("accessors", {{"type", type_names.at(width - 1)}, {"min", Json::array()}});
  write(index, values, width);
  return index;
}

void Asset::point_at(std::size_t index, std::size_t view, ScalarType type, std::size_t count) {
  Json& accessor = json["accessors"][index];
  for (const char* key : {"sparse", "byteOffset"}) accessor.erase(key);
  if (!is_integer(type)) accessor.erase("normalized");
  accessor.update({{"bufferView", view},
                   {"componentType", first_code + static_cast<std::size_t>(type)},
                   {"count", count}});
}

void Asset::update_bounds(std::size_t index) {
  Json& accessor = json["accessors"][index];
  const std::size_t count = size_member(accessor, "count");
  if (!accessor.contains("min") || count == 0) return;
  const std::size_t width = width_of(accessor);
  const Rows rows(*this, accessor, component_type(accessor), count, width);
  accessor["min"] = accessor["max"] = Json::array();
  for (std::size_t k = 0; k < width; ++k) {
    double low = rows(0, k);
    double high = low;
    for (std::size_t row = 1; row < count; ++row) {
      const double value = rows(row, k);
      low = std::min(low, value);
      high = std::max(high, value);
    }
    accessor["min"].push_back(low);
    accessor["max"].push_back(high);
  }
}

}  // namespace facetflow::internal::gltf
