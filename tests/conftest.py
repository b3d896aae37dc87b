import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests themselves fill the cores


def pytest_configure():
    import matplotlib
    from hypothesis import settings

    matplotlib.use("Agg")
    options = {"derandomize": True, "deadline": None, "max_examples": 20, "database": None}
    settings.register_profile("seeded", **options)
    settings.load_profile("seeded")
