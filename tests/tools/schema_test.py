"""The JSON Schema accepts the graphs that facetflow does, and finds mistakes in others."""

import json
import unittest

import jsonschema
import yaml
from harness import SOURCE, ScratchTest


class SchemaTest(ScratchTest):
    def setUp(self):
        super().setUp()
        schema = json.loads(self.facetflow("schema"))
        jsonschema.Draft7Validator.check_schema(schema)
        self.validator = jsonschema.Draft7Validator(schema)

    def test_accepts_every_graph_of_the_project(self):
        files = [
            *SOURCE.glob("graphs/*.yaml"),
            *SOURCE.glob("docs/examples/*.yaml"),
            *SOURCE.glob("tools/**/*.yaml"),
        ]
        self.assertGreater(len(files), 20)
        for file in files:
            with self.subTest(file.name):
                self.validator.validate(yaml.safe_load(file.read_text()))

    def test_agrees_with_check_on_single_nodes(self):
        for node, is_right in {
            "{type: add_noise, mesh: input, sigma: 0.2, direction: random}": True,
            "{type: denoise, input: input, strength: 2}": True,
            "{type: compute, with: {p: input, t: 2}, value: p.x > t}": True,
            "{type: compute, with: [input], value: 1}": False,
            "{type: add_nosie, mesh: input}": False,
            "{type: add_noise}": False,
            "{type: add_noise, mesh: input, sigm: 0.2}": False,
            "{type: add_noise, mesh: input, sigma: -1}": False,
            "{type: add_noise, mesh: input, seed: 0.5}": False,
            "{type: add_noise, mesh: input, direction: up}": False,
            "{type: select_sphere, mesh: input, center: [0, 0], radius: 1}": False,
            "{type: denoise, input: input, strength: 11}": False,
            "{type: repeat, times: 2, nodes: {inner: {type: add_noise}}}": False,
        }.items():
            with self.subTest(node):
                graph = f"version: 1\ninputs: {{input: mesh}}\nnodes: {{one: {node}}}"
                self.assertEqual(self.validator.is_valid(yaml.safe_load(graph)), is_right)
                self.write("graph.yaml", graph)
                self.facetflow("check", "graph.yaml", status=0 if is_right else 2)


if __name__ == "__main__":
    unittest.main()
