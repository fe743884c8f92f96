"""Each example checks its own answer, and says so by its exit status."""
from support import ROOT, Case


class Examples(Case):
    def test_lobpcg_unrolls_a_sheet(self):
        self.assertIn("rank correlation", self.output_of(ROOT / "docs/examples/spectral_embedding.py"))

    def test_the_example_of_release_0_2_still_runs(self):
        self.assertIn("rank correlation", self.output_of(ROOT / "test/released/0.2/spectral_embedding.py"))

    def test_a_photograph_gets_its_colours_back(self):
        self.assertIn("240000 pixels", self.output_of(ROOT / "docs/examples/colourise.py"))
