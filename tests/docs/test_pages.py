"""The manual's code runs. The pages hold their own assertions."""

import pytest

from benchmarks.doc_pictures import RUNNABLE_PAGES, run_page

LEAST_PICTURES = {"cookbook.md": 12, "rings.md": 1, "scripting.md": 0, "tutorial.md": 1}


@pytest.mark.parametrize("page", RUNNABLE_PAGES)
def test_the_code_of_a_page_runs_and_draws_its_pictures(page, capsys):
    figures = run_page(page)
    assert capsys.readouterr().out
    assert len(figures) >= LEAST_PICTURES[page]
    assert all(figure.axes[0].collections for figure in figures.values())
