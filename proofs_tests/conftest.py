import gc

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# With so many libraries loaded, the default collections would take a fifth of the run.
gc.set_threshold(50_000, 20, 100)
