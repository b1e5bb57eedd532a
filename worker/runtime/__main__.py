"""The entry point of a worker process."""

from worker.runtime.engine import Engine
from worker.runtime.process import serve


def load_numerics() -> Engine:
    from worker.analysis.best import predict, recommend
    from worker.analysis.insights import insights, surface
    from worker.suggest import suggest
    from worker.warmup import warm_up

    warm_up()
    return Engine(suggest=suggest, recommend=recommend, predict=predict, insights=insights, surface=surface)


if __name__ == "__main__":
    serve(load_numerics)
