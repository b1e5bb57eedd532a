"""The long run: `make combinations ARGS="--seeds 0 100"`. It prints each fault, and then the slowest combinations."""

import argparse
import json
import tempfile

from tests.combinations import story
from tests.combinations.features import FEATURES, draw
from tests.support.processes import Server

SLOWEST = 5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 100), metavar=("FIRST", "END"))
    parser.add_argument("--only", nargs="*", choices=FEATURES, metavar="FEATURE", help="these, whatever the seed draws")
    parser.add_argument("--figures", action="store_true", help="print each campaign's regrets and processor seconds")
    arguments, campaigns = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder, Server(folder, real=True) as server:
        server.ready()
        for seed in range(*arguments.seeds):
            campaigns.append(campaign := story.run(server, draw(seed, arguments.only)))
            print(f"{seed} {'FAILS' if campaign.faults else 'passes'}: {' '.join(campaign.lab.features)}")
            figures = json.dumps({name: round(value, 2) for name, value in campaign.figures.items()})
            print(
                "".join(f"    {line}\n" for line in campaign.faults + [figures] * arguments.figures), end="", flush=True
            )
    print("Processor seconds for each suggested point, at the most:")
    for campaign in sorted(campaigns, key=lambda each: -each.figures.get("seconds a point", 0))[:SLOWEST]:
        seconds, lab = campaign.figures.get("seconds a point", 0), campaign.lab
        print(f"    {seconds:.2f} for {lab.seed}: {lab.definition['strategy']} {' '.join(lab.features)}")
    raise SystemExit(any(each.faults for each in campaigns))


if __name__ == "__main__":
    main()
