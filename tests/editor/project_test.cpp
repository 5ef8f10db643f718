#include "facetflow/framework/support/text.h"
#include "tests/editor/desk.h"

namespace facetflow::test {
namespace {

const Json add_noise_node{{"do", "add"}, {"type", "add_noise"}};

std::string step_names(const editor::Runnable& part) {
  return internal::join(internal::names_of(part.findings.plan.top.steps), " ");
}

}  // namespace

TEST_CASE_FIXTURE(Desk, "a graph with mistakes runs as far as it is sound") {
  start(R"(moves: input
nodes:
  a: {type: add_noise, mesh: input}
  lacking: {type: vertex_update, mesh: a}
  b: {type: add_noise, mesh: lacking}
  held: {type: smooth_flow, input: a, limits: allowed, bypass: maybe}
  loop: {type: repeat, times: 2, start: {m: a}, next: {m: c},
         nodes: {c: {type: add_noise, mesh: m}, half: {type: subdivide}}}
  missing: {type: missing.yaml}
outputs: {output: b, other: loop}
)");
  const editor::Runnable part = runnable();
  CHECK(step_names(part) == "input a loop allowed result");
  CHECK(part.lost_outputs == std::set<std::string>{"output"});
  CHECK(runnable_part(session->project, {}).findings.plan.top.steps.empty());
}

TEST_CASE_FIXTURE(Desk, "nothing reads a sub-graph whose outputs are not whole") {
  scratch.write("sub.yaml",
                "version: 1\ninputs: {x: mesh}\nnodes: {good: {type: subdivide, mesh: x}, bad: "
                "{type: subdivide}}\n"
                "outputs: {first: bad, second: good}");
  start(
      "nodes: {s: {type: sub.yaml, x: input}, a: {type: add_noise, mesh: s}}\noutputs: {output: "
      "a}");
  CHECK(step_names(runnable()) == "input s/good");
}

TEST_CASE_FIXTURE(Desk, "a file that has changed on the disk is never overwritten unasked") {
  start("outputs: {output: input}\n");
  const std::string theirs = text() + "# theirs\n";
  scratch.write("graph.yaml", theirs);
  CHECK(session->follow_disk());
  CHECK(text() == theirs);

  after(add_noise_node);
  const std::string mine = text();
  scratch.write("graph.yaml", theirs + "# again\n");
  after({{"do", "save"}});  // Even before the change was noticed.
  CHECK(answer["exists"] == (scratch / "graph.yaml").string());
  CHECK(session->follow_disk());
  CHECK(text() == mine);
  CHECK(session->describe()["conflicts"].size() == 1);
  CHECK(after({{"do", "settle"}, {"keep", false}}) == Has("# again"));
  CHECK(session->undo());
  after({{"do", "save"}});
  CHECK(scratch.read("graph.yaml") == mine);
}

TEST_CASE_FIXTURE(Desk,
                  "typing over a change on the disk that the page had not seen is a conflict") {
  start("");
  const std::size_t seen = session->revision();
  const std::string typed = text() + "# mine\n";
  scratch.write("graph.yaml", text() + "# theirs\n");
  session->follow_disk();
  after({{"do", "type"}, {"text", typed}, {"seen", seen}});
  after({{"do", "save"}});
  CHECK(scratch.read("graph.yaml") == Has("theirs"));
}

TEST_CASE_FIXTURE(Desk, "text that was typed before another edit does not replace it") {
  start("");
  const Json stale{{"do", "type"}, {"text", text() + "#"}, {"seen", session->revision()}};
  after(stale);
  after(stale);  // Typing runs ahead of the answers.
  after(add_noise_node);
  CHECK(refusal(stale) == Has("had just changed"));
  after({{"do", "open"}, {"name", scratch.write("other.yaml", "version: 1\n").string()}});
  CHECK(refusal(stale) == Has("had just changed"));
}

TEST_CASE_FIXTURE(
    Desk, "a file counts as unsaved though nothing names it, unless its making was undone") {
  start("nodes:\n  a: {type: subdivide, mesh: input}\n");
  after({{"do", "group"}, {"boxes", {"node:a"}}, {"name", "part"}});
  session->undo();
  CHECK(session->describe()["edited"].empty());
  session->redo();
  after({{"do", "remove"}, {"boxes", {"node:part"}}});
  after({{"do", "save"}});
  CHECK(scratch.read("part.yaml") == Has("subdivide"));
  fs::remove(scratch / "graph.yaml");
  session->follow_disk();
  CHECK(session->describe()["edited"].size() == 1);
}

TEST_CASE_FIXTURE(Desk, "the lists of a loop are relocated if they name files") {
  start(
      "params: {all: [{f: a.ply, n: x}]}\nnodes: {m: {type: map, over: {s: $all, g: [b.ply]},\n"
      "  nodes: {r: {type: read_mesh, path: $s.f}, q: {type: read_mesh, path: $g}}}}");
  after({{"do", "save"}, {"name", (scratch / "d/copy.yaml").string()}});
  CHECK(text() == Has("[{f: ../a.ply, n: x}]"));
  CHECK(text() == Has("g: [../b.ply]"));
}

TEST_CASE_FIXTURE(Desk, "a file keeps its line ends and its mark") {
  open("\xEF\xBB\xBFversion: 1\r\ninputs: {input: mesh}\n");
  after(add_noise_node);
  after({{"do", "save"}});
  CHECK(scratch.read("graph.yaml") ==
        "\xEF\xBB\xBFversion: 1\r\ninputs: {input: mesh}\nnodes:\r\n  add_noise: {type: "
        "add_noise, mesh: input}\r\n");
}

TEST_CASE_FIXTURE(Desk, "saved in another folder, a graph still names the same files") {
  scratch.write("sub.yaml", "version: 1");
  start(
      "params: {file: a.ply}\nnodes: {r: {type: read_mesh, path: $file}, s: {type: sub.yaml},\n  "
      "w: {type: write_mesh, mesh: r, path: out/b.ply}}");
  CHECK(after({{"do", "save"}, {"name", (scratch / "out/copy.yaml").string()}}) ==
        "params: {file: ../a.ply}\nnodes: {r: {type: read_mesh, path: $file}, s: {type: "
        "../sub.yaml},\n  w: {type: write_mesh, mesh: r, path: b.ply}}");
  CHECK(scratch.read("out/copy.yaml") == text());
}

TEST_CASE_FIXTURE(Desk, "no spelling of a path leads out of the folders") {
  const Scratch elsewhere;
  fs::create_directory_symlink(elsewhere.path(), scratch / "link");
  fs::create_directory(scratch / "real");
  CHECK(folders.allow(scratch / "real/../new/a.ply", editor::Access::write));
  for (const fs::path& path : {elsewhere / "a.ply", scratch / "../a.ply", scratch / "link/a.ply",
                               scratch / "new/../link/a.ply", scratch / "link/../a.ply",
                               fs::path(scratch.path().string() + "-beside/a.ply")}) {
    CAPTURE(path);
    CHECK_FALSE(folders.allow(path, editor::Access::read));
  }
  elsewhere.write("sub.yaml", "secret: 1");
  start(
      "nodes:\n  s: {type: link/sub.yaml}\n  r: {type: read_mesh, path: ../a.ply}\n  w: {type: "
      "write_mesh, mesh: input, path: link/a.ply}");
  CHECK(session->findings().mistakes.size() == 3);
  for (const internal::Diagnostic& mistake : session->findings().mistakes)
    CHECK(mistake.message == Has("outside the folders"));
  CHECK(refusal({{"do", "save"}, {"name", (elsewhere / "a.yaml").string()}}) ==
        Has("outside the folders"));
  CHECK(refusal({{"do", "open"}, {"name", (elsewhere / "sub.yaml").string()}}) ==
        Has("outside the folders"));
}

}  // namespace facetflow::test
