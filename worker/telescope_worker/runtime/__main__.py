"""The entry point of a worker process."""

from telescope_worker.runtime.engine import Engine
from telescope_worker.runtime.process import serve


def load_numerics() -> Engine:
    from telescope_worker.analysis.best import predict, recommend
    from telescope_worker.analysis.insights import insights, surface
    from telescope_worker.outlook import outlook
    from telescope_worker.suggest import suggest
    from telescope_worker.warmup import warm_up

    warm_up()
    return Engine(suggest, recommend, predict, insights, surface, outlook)


if __name__ == "__main__":
    serve(load_numerics)
