import gc

import pytest
from hypothesis import HealthCheck, settings

from support import EFFORT

settings.register_profile(
    "seeded",
    max_examples=30 * EFFORT,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# With so many libraries loaded, frequent collections are slow.
gc.set_threshold(50_000, 20, 100)

SLOWEST = (
    *(f"the_docs_say_so[{name}]" for name in ("dgmsr", "soft_minmax", "agm", "log_sum_exp")),
    *(f"the_docs_say_so[{name}]" for name in ("implicants", "cumulative", "soft_hybrid")),
    *(f"test_search_finds_the_published_hybrid_unsound[{seed}]" for seed in range(3, 20)),
    "test_the_claims_in_a_report_stand_and_no_refutation_rests_on_a_refuted_one",
    "test_mypy_names_the_places_that_a_new_operator_or_term_needs",
    "test_the_relay_example_finds_a_plan_and_draws_it",
    "test_a_small_jump_or_fall_is_refuted[1e-12]",
    *(f"test_the_lemmas_prove_no_flawed_readout[<lambda>{number}]" for number in (1, 3)),
    "test_whatever_is_proved_gets_the_boolean_verdict_on_long_and_crowded_traces",
    "test_a_planted_bug_is_caught_under_its_law[from 7 up]",
    "test_a_small_jump_or_fall_is_refuted[1e-30]",
    "test_the_checker_works_inside_a_property_test",
    "test_the_example_finds_a_plan_and_draws_it",
    "test_dask_with_a_users_semantics_and_a_worker_killed",
    "test_the_installed_command_runs_beside_a_users_algebra_py[git]",
)
"""They run only at a higher effort, to keep the usual run short."""


def pytest_collection_modifyitems(items):
    for item in items:
        if EFFORT == 1 and item.name.endswith(SLOWEST):
            item.add_marker(pytest.mark.skip(reason="slow: it runs at an effort above 1"))
