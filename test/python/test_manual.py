"""The Python in the manual runs as it is written. The blocks of one page share their variables."""
import re

from support import ROOT, Case


class Manual(Case):
    def test_the_blocks_of_each_page_run_in_their_order(self):
        for page in ("README.md", "docs/tutorial.md", "docs/python.md", "docs/constraints.md"):
            with self.subTest(page):
                blocks = re.findall(r"^```python\n(.*?)^```$", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)
                self.assertTrue(blocks)
                self.output_of("-c", "\n".join(blocks))
