import gc

from hypothesis import HealthCheck, settings

from support import EFFORT

settings.register_profile(
    "seeded",
    max_examples=35 * EFFORT,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# With so many libraries loaded, frequent collections are slow.
gc.set_threshold(50_000, 20, 100)
