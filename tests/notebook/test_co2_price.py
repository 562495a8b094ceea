"""The notebook of the manual runs in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "docs" / "co2-price.ipynb"
FINDINGS = """
emitted, _, value, unpriced_value = table.to_numpy().T
assert emitted[-1] < emitted[0] and value[-1] > unpriced_value[-1]
assert value[-1] == last.objectives["npv"]
"""


def test_a_price_on_co2_lowers_it_and_the_cells_show_a_bar_and_a_report(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("BUDGET = 300", "BUDGET = 40")
    notebook.cells.append(nbformat.v4.new_code_cell(FINDINGS))
    shown = []

    class Watching(NotebookClient):
        def process_message(self, message, *place):
            shown.append(message["content"].get("data", {}).get("text/html", "")[:2000])
            return super().process_message(message, *place)

    Watching(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("<progress value=" in html and "of 40 simulations" in html for html in shown)
    assert "<iframe" in notebook.cells[-2].outputs[0].data["text/html"]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not any("<progress" in o.get("data", {}).get("text/html", "")[:2000] for o in outputs)
