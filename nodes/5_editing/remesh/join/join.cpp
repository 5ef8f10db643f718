#include "facetflow/nodes/remesh/join/join.h"

#include <set>

#include <fmt/format.h>

#include "facetflow/nodes/mesh/affine.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/remesh/carry/references.h"
#include "facetflow/nodes/remesh/join/alike.h"

namespace facetflow::internal {
namespace {

void append_shifted(std::span<const Index> more, std::size_t shift, Buffer<Index>& indices) {
  for (const Index index : more)
    indices.push_back(index != no_index ? static_cast<Index>(index + shift) : no_index);
}

/// `first` and `count` are those of the new corners.
void append_corner_values(const CornerValues& more, std::size_t first, std::size_t count,
                          CornerValues& whole) {
  if (more.empty() && whole.empty()) return;
  whole.indices.resize(first, no_index);
  append_shifted(more.indices, whole.values.size(), whole.indices);
  whole.indices.resize(first + count, no_index);
  whole.values.insert(whole.values.end(), more.values.begin(), more.values.end());
}

void append_columns(const std::vector<Attribute>& more, std::vector<Attribute>& whole) {
  for (Attribute& column : whole) append_rows(column, *find_attribute(more, column.name));
}

/// Of meshes with one payload.
Payload joined_payload(std::span<const MeshFile> files) {
  std::vector<Rider> riders = files.front().payload.riders();
  for (Rider& rider : riders) rider.values.clear();
  Buffer<Index> origins;
  for (const MeshFile& file : files) {
    for (std::size_t i = 0; i < riders.size(); ++i) {
      const Buffer<float>& more = file.payload.riders().at(i).values;
      riders[i].values.insert(riders[i].values.end(), more.begin(), more.end());
    }
    for (std::size_t face = 0; face < file.face_count(); ++face)
      origins.push_back(file.payload.origin_of(face));
  }
  Payload payload = files.front().payload.for_other_faces(std::move(riders));
  payload.set_origins(std::move(origins));
  return payload;
}

void append_file(const MeshFile& more, MeshFile& whole, std::vector<std::string>& notes) {
  const std::size_t corners = whole.corners.size();
  if (corners + more.corners.size() > most_corners)
    throw Error("the mesh would have too many faces");
  std::vector<std::string> lost;
  append_elements(more, whole, lost);
  for (const std::string& element : lost) notes.push_back("it drops " + element);
  append_statements(more, whole);
  append_columns(more.vertex_attributes, whole.vertex_attributes);
  append_columns(more.face_attributes, whole.face_attributes);
  append_corner_values(more.uvs, corners, more.corners.size(), whole.uvs);
  append_corner_values(more.normals, corners, more.corners.size(), whole.normals);
  append_shifted(std::span(more.face_starts).subspan(1), corners, whole.face_starts);
  append_shifted(more.corners, whole.points.size(), whole.corners);
  whole.points.insert(whole.points.end(), more.points.begin(), more.points.end());

  for (const ArrayLayout& array : more.arrays) {
    const auto is_same = [&](const ArrayLayout& other) {
      return other.place == array.place && other.name == array.name;
    };
    if (std::ranges::none_of(whole.arrays, is_same)) whole.arrays.push_back(array);
  }
  for (const std::string& comment : more.comments) {
    if (std::ranges::count(whole.comments, comment) == 0) whole.comments.push_back(comment);
  }
  whole.frame = whole.frame.or_else(more.frame);
  if (whole.material_space == ColorSpace::unstated) whole.material_space = more.material_space;
}

}  // namespace

Mesh join_meshes(std::span<const Mesh> meshes, const Warn& warn) {
  if (meshes.empty()) throw Error("there are no meshes to join");
  if (meshes.size() == 1) return meshes.front();
  std::vector<MeshFile> files;
  Weld weld = Weld::none;
  Frame frame;
  for (const Mesh& mesh : meshes) {
    frame = frame.or_else(mesh.file().frame);
    files.push_back(with_current_normals(converted_to(mesh, frame)).file());
    weld = std::max(weld, mesh.connectivity().weld);
  }
  std::vector<std::string> notes;
  // A scene or a package knows only its own materials.
  const bool keeps_payload =
      make_materials_alike(files) && std::ranges::all_of(files, [&](const MeshFile& file) {
        return file.payload.is_like(files.front().payload);
      });
  for (const MeshFile& file : files) {
    if (file.payload && !keeps_payload) notes.push_back("it drops " + file.payload.in_words());
  }
  make_attributes_alike(files, notes);

  Payload payload = keeps_payload && files.front().payload ? joined_payload(files) : Payload();
  MeshFile whole = std::move(files.front());
  whole.payload = std::move(payload);
  whole.left_out.clear();
  for (MeshFile& file : std::span(files).subspan(1))
    append_file(std::exchange(file, {}), whole, notes);
  for (const std::string& note : std::set(notes.begin(), notes.end())) {
    if (warn) warn(note);
  }
  return {std::move(whole), weld};
}

}  // namespace facetflow::internal
