#include "tests/editor/desk.h"

namespace facetflow::test {
namespace {

const std::string chain = R"(nodes:
  # Rough it up.
  noisy: {type: add_noise, mesh: input, sigma: .5}  # a lot
  normals: {type: face_normals, mesh: noisy}
  moved: {type: vertex_update, mesh: noisy, normals: normals}
outputs: {output: moved}
)";

Json on(const std::string& action, const std::vector<std::string>& nodes) {
  Json request{{"do", action}};
  for (const std::string& node : nodes) request["boxes"].push_back("node:" + node);
  return request;
}

}  // namespace

TEST_CASE_FIXTURE(Desk,
                  "a new node continues the graph, and takes the mesh of what it is wired to") {
  start("outputs: {output: input}\n");
  CHECK(after({{"do", "add"}, {"type", "denoise"}}) ==
        "nodes:\n  denoise: {type: denoise, input: input}\noutputs: {output: denoise}\n");
  CHECK(after({{"do", "add"}, {"type", "face_normals"}}) ==
        Has("{type: face_normals, mesh: denoise}\noutputs: {output: denoise}"));
  CHECK(after({{"do", "add"}, {"type", "vertex_update"}, {"from", "face_normals"}}) ==
        Has("{type: vertex_update, mesh: denoise, normals: face_normals}"));
  CHECK(after({{"do", "add"},
               {"type", "select_boundary"},
               {"box", "node:denoise"},
               {"port", "fixed"}}) == Has("input: input, fixed: select_boundary}"));
  CHECK(after({{"do", "add"}, {"type", "join_meshes"}, {"from", "input"}}) ==
        Has("meshes: [input]}"));
  CHECK(after({{"do", "connect"},
               {"box", "node:join_meshes"},
               {"port", "meshes"},
               {"from", "denoise"}}) == Has("meshes: [input, denoise]}"));
  CHECK(after({{"do", "add output"}, {"from", "denoise.noise"}}) ==
        Has("{output: denoise, noise: denoise.noise}"));
  for (const char* type : {"repeat", "map", "choose"}) after({{"do", "add"}, {"type", type}});
  after({{"do", "add"}, {"type", "subdivide"}, {"scope", {"repeat"}}});
  CHECK(text() == Has("    nodes:\n      subdivide: {type: subdivide, mesh: current}\n    next: "
                      "{current: subdivide}\n"));
  CHECK(session->findings().mistakes.empty());
}

TEST_CASE_FIXTURE(Desk, "a switch is read as the compiler reads it") {
  start("nodes:\n  noisy: {type: add_noise, mesh: input, bypass: no}\noutputs: {output: noisy}\n");
  CHECK(after(on("bypass", {"noisy"})) == Has("bypass: true"));
}

TEST_CASE_FIXTURE(Desk, "an input that is renamed to its own name keeps its file") {
  start(chain);
  session->choices.set("input", (scratch / "in.ply").string());
  after({{"do", "rename"}, {"box", "input:input"}, {"name", "input"}});
  CHECK(session->choices.arguments(false).size() == 1);
}

TEST_CASE_FIXTURE(
    Desk, "a wire of the wrong type, or one that closes a cycle, is refused with the reason") {
  start(chain);
  const std::string before = text();
  CHECK(
      refusal({{"do", "connect"}, {"box", "node:moved"}, {"port", "mesh"}, {"from", "normals"}}) ==
      Has("'mesh' of 'moved' takes mesh, but 'normals' is face_vectors"));
  CHECK(refusal({{"do", "connect"}, {"box", "node:noisy"}, {"port", "mesh"}, {"from", "moved"}}) ==
        Has("cycle"));
  CHECK(refusal(on("bypass", {"normals"})) == Has("gives face_vectors and takes none"));
  CHECK(refusal({{"do", "rename"}, {"box", "node:noisy"}, {"name", "input"}}) == Has("is taken"));
  CHECK(refusal({{"do", "group"}, {"boxes", {"node:noisy", "node:moved"}}, {"name", "both"}}) ==
        Has("cycle"));
  CHECK(text() == before);
  CHECK_FALSE(session->undo());
}

TEST_CASE_FIXTURE(Desk, "a node goes into a wire, and the wire closes when it goes") {
  start(chain);
  after({{"do", "paste"}, {"text", "finer: {type: subdivide}"}});
  const std::string with =
      after({{"do", "insert"}, {"node", "node:finer"}, {"box", "node:noisy"}, {"port", "mesh"}});
  CHECK(with == Has("mesh: finer, sigma: .5}"));
  CHECK(with == Has("{type: subdivide, mesh: input}"));
  CHECK(after(on("remove", {"finer"})) == chain);
  CHECK(after(on("remove", {"normals"})) == Has("{type: vertex_update, mesh: noisy}"));
}

TEST_CASE_FIXTURE(Desk, "renaming follows references and the names of files, but not words") {
  start(R"(nodes:
  area: {type: face_areas, mesh: input}
  set: {type: set_attribute, mesh: input, name: area, field: area}
  each: {type: map, over: {n: [1, 2]}, nodes: {w: {type: write_mesh, mesh: set, path: 'a{n}.ply'}}}
)");
  CHECK(after({{"do", "rename"}, {"box", "node:area"}, {"name", "a: b"}}) ==
        Has("name: area, field: 'a: b'}"));
  CHECK(after({{"do", "rename"}, {"scope", {"each"}}, {"box", "input:n"}, {"name", "k"}}) ==
        Has("'a{k}.ply'"));
  CHECK(session->findings().mistakes.empty());
}

TEST_CASE_FIXTURE(Desk, "pasted nodes get free names, and stay wired to each other") {
  start(chain);
  const Json board = describe_board(*session, {});
  const std::string copied =
      board["boxes"][1]["lines"].get<std::string>() + board["boxes"][2]["lines"].get<std::string>();
  CHECK(after({{"do", "paste"}, {"text", copied}}) ==
        Has("  # Rough it up.\n  noisy_2: {type: add_noise, mesh: input, sigma: .5}  # a lot\n"
            "  normals_2: {type: face_normals, mesh: noisy_2}\n"));
  CHECK(refusal({{"do", "paste"}, {"text", "Dear all,"}}) == Has("holds no nodes"));
}

TEST_CASE_FIXTURE(Desk, "a group is a file of its own, which is written with the graph") {
  start(chain);
  CHECK(after({{"do", "group"}, {"boxes", {"node:noisy", "node:normals"}}, {"name", "rough"}}) ==
        R"(nodes:
  rough: {type: rough.yaml, input: input}
  moved: {type: vertex_update, mesh: rough.noisy, normals: rough}
outputs: {output: moved}
)");
  CHECK(
      after({{"do", "rename"}, {"scope", {"rough"}}, {"box", "output:noisy"}, {"name", "mesh"}}) ==
      Has("mesh: rough.mesh,"));
  CHECK_FALSE(scratch.has("rough.yaml"));
  after({{"do", "save"}});
  CHECK(scratch.read("rough.yaml") ==
        Has("  # Rough it up.\n  noisy: {type: add_noise, mesh: input, sigma: .5}  # a lot\n"));
  CHECK(scratch.shell("facetflow check graph.yaml").status == 0);
}

TEST_CASE_FIXTURE(Desk, "a loop carries the mesh through the nodes that it is put around") {
  start(chain);
  CHECK(after(on("loop", {"normals", "moved"})) == Has(R"(  rounds:
    type: repeat
    times: 2
    start: {current: noisy}
    nodes:
      normals: {type: face_normals, mesh: current}
      moved: {type: vertex_update, mesh: current, normals: normals}
    next: {current: moved}
outputs: {output: rounds.current}
)"));
}

TEST_CASE_FIXTURE(Desk, "a new loop leaves the numbers of files to the loop around it") {
  start(
      "nodes:\n  l: {type: repeat, times: 3, nodes: {w: {type: write_mesh, mesh: input, path: "
      "'{index}.ply'}}}\n");
  CHECK(after({{"do", "loop"}, {"scope", {"l"}}, {"boxes", {"node:w"}}}) == Has("'{l.index}.ply'"));
}

TEST_CASE_FIXTURE(Desk, "every user of a sub-graph follows its new names") {
  scratch.write(
      "sub.yaml",
      "version: 1\ninputs: {input: mesh}\nparams: {n: 3}\n"
      "nodes: {a: {type: add_noise, mesh: input, seed: $n}}\noutputs: {same: input, output: a}");
  start(
      "params: {n: 9}\nnodes:\n  a: {type: sub.yaml, expose: true}\n  b: {type: sub.yaml, input: "
      "a, n: 2}\n");
  after({{"do", "rename"}, {"scope", {"a"}}, {"box", "param:n"}, {"name", "k"}});
  CHECK(after({{"do", "rename"}, {"scope", {"a"}}, {"box", "output:output"}, {"name", "noisy"}}) ==
        "params: {n: 9}\nnodes:\n  a: {type: sub.yaml, expose: true, k: $n}\n  b: {type: sub.yaml, "
        "input: a.noisy, k: 2}\n");
}

TEST_CASE_FIXTURE(Desk, "a node that is added after another goes between it and its readers") {
  start(chain);
  const std::string with = after({{"do", "add"}, {"type", "subdivide"}, {"after", "node:noisy"}});
  CHECK(with == Has("{type: face_normals, mesh: subdivide}"));
  CHECK(with == Has("mesh: subdivide, normals: normals}"));
}

TEST_CASE_FIXTURE(Desk, "a node can follow the limits of a graph that moves vertices") {
  start("moves: input\nnodes:\n  a: {type: add_noise, mesh: input}\noutputs: {output: a}\n");
  CHECK(after({{"do", "add"}, {"type", "face_areas"}}) == Has("moves: input"));
  session->undo();
  CHECK(after({{"do", "add"}, {"type", "subdivide"}}) == R"(nodes:
  a: {type: add_noise, mesh: input}
  allowed: {type: make_limits, mesh: input, expose: true}
  result: {type: enforce_limits, mesh: a, limits: allowed, expose: true}
  subdivide: {type: subdivide, mesh: result}
outputs: {output: subdivide}
)");
}

TEST_CASE_FIXTURE(Desk, "a setting becomes a parameter, and back") {
  start(chain);
  const std::string promoted = after({{"do", "promote"}, {"box", "node:noisy"}, {"name", "sigma"}});
  CHECK(promoted == "params:\n  sigma: .5\n" + replaced(chain, ".5", "$sigma"));
  after({{"do", "parameter"}, {"name", "sigma"}, {"value", "0.25"}});
  CHECK(after({{"do", "default"}, {"name", "sigma"}}) == Has("  sigma: 0.25\n"));
  CHECK(session->choices.settings().empty());
  CHECK(after({{"do", "remove"}, {"boxes", {"param:sigma"}}}) == Has("sigma: 0.25}  # a lot"));
}

TEST_CASE_FIXTURE(Desk, "a standard graph within another is changed as a copy") {
  start("nodes:\n  clean: {type: denoise_guided, input: input}\noutputs: {output: clean}\n");
  const Json set{{"do", "set"},
                 {"scope", {"clean", "rounds"}},
                 {"box", "node:filtered"},
                 {"name", "sigma_s"},
                 {"value", "2"}};
  CHECK(refusal(set) == Has("editable copy"));
  after({{"do", "detach"}, {"box", "node:clean"}, {"name", "mine.yaml"}});
  after(set);
  CHECK(describe_board(*session, {"clean"})["text"].get<std::string>() == Has("sigma_s: 2"));
}

TEST_CASE_FIXTURE(Desk, "the lists of the scales stay equally long") {
  const auto set = [&](const char* name, const char* value) {
    after({{"do", "parameter"}, {"name", name}, {"value", value}});
    CHECK(session->findings().mistakes.empty());
    return session->choices.settings();
  };
  open(registry().catalog().graphs.at("enhance"));
  CHECK(set("alpha", "[1, 2]").size() == 1);
  CHECK(set("filters", "[{}, {}, {}]").at("alpha") == "[1, 2, 1]");
  CHECK(set("alpha", "[1]").at("filters") == "[{}]");
  CHECK(set("sizes", "[9, 3]").at("alpha") == "[1, 1]");
  CHECK(set("alpha", "[1, 1, 1]").at("sizes") == "[9, 3, 1]");
  set("alpha", "");
  CHECK(set("count", "5").at("alpha") == "[1, 1.25, 1.5, 1.75, 2]");
  CHECK(set("alpha", "[1, 1]").at("count") == "2");
  start("nodes:\n  e: {type: enhance, input: input, sizes: [9, 3], alpha: [2, 2]}\n");
  CHECK(after({{"do", "set"}, {"box", "node:e"}, {"name", "alpha"}, {"value", "[2]"}}) ==
        Has("sizes: [9], alpha: [2]}"));
}

}  // namespace facetflow::test
