from hypothesis import settings

# Seeded and quick. No deadline, as the first call of a kernel may compile it.
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")
