"""Every element with every law in every analysis. pytest runs this file only when it is named."""

import pytest

from tests.fem.checks.test_every_combination import PAIRS, works_or_is_refused


@pytest.mark.parametrize(("kind", "law_class"), PAIRS)
def test_it_works_in_every_analysis_or_is_refused_with_its_reason(kind, law_class):
    works_or_is_refused(kind, law_class)
