"""The campaign that every lab goes through: a design, an ask with options, a history of results, and the answers."""

from tests.combinations import answers, files, pages
from tests.combinations.asks import ask
from tests.combinations.campaign import WAIT, Campaign
from tests.combinations.features import history_size
from tests.combinations.sources import create_source
from tests.combinations.twins import check_twin


def run(server, lab):
    """The finished campaign, with its `faults` and `figures`."""
    campaign, logged = Campaign(server, lab), len(server.log)
    with campaign.checking("the campaign"):
        if lab.refusal:
            _check_refusal(campaign)
        else:
            _set_up(campaign)
            _gather_results(campaign)
            _check_answers(campaign)
    with campaign.checking("the log"):
        assert "Traceback" not in server.log[logged:], server.log[logged:][-3000:]
    return campaign


def _check_refusal(campaign):
    response = campaign.server.http.post("/v1/experiments", json=campaign.lab.definition)
    assert response.status_code == 422, f"{campaign.lab.refusal} are taken together"
    assert all(word in response.text for word in campaign.lab.refusal), response.text


def _set_up(campaign):
    for entry in campaign.lab.sources:
        create_source(campaign, entry)
    campaign.create(campaign.lab.definition)
    if campaign.lab.candidates:
        files.put_candidates(campaign)
    unused = [each["reason"] for each in campaign.call("GET", "/sources")["items"] if not each["used"]]
    assert not unused, f"a source is not used: {unused}"


def _gather_results(campaign):
    """In half of the labs the ask with options meets a model of four results, and in the others a well-informed one."""
    lab = campaign.lab
    if lab.has("queue"):
        controls = [
            {name: point[name] for name in point.keys() - lab.context_of(point)} for point in lab.points(1, "q")
        ]
        campaign.call("POST", "/queue", json={"points": controls})
    options = {name: lab.ask[name] for name in ("fixed", "where", "same") if name in lab.ask and lab.seed % 2}
    design = ask(campaign, _in_context(lab, options | {"count": lab.definition["initial_points"]}), has_model=False)
    if lab.has("early_look") and (lab.sources or lab.has("expected")):
        _look_early(campaign)
    _carry_out(campaign, design, by_dashboard=not lab.has("dashboard"))
    if lab.has("early_look"):
        _look_early(campaign)
    if is_informed := lab.rng("order").random() < 0.5:
        _import_history(campaign)
    runs = ask(campaign, _in_context(lab, {"count": 2} | lab.ask), has_model=is_informed)
    _carry_out(campaign, _interrupt(campaign, runs), by_dashboard=lab.has("dashboard"))
    if not is_informed:
        _import_history(campaign)


def _look_early(campaign):
    """So few results cannot give the right answers, but those must still agree."""
    with campaign.checking("an early best"):
        if best := campaign.best()["predicted"]:
            answers.check_best_agrees(campaign, best)
    with campaign.checking("early pages"):
        pages.check_pages(campaign)


def _in_context(lab, body):
    [point] = lab.points(1, "context", body.get("fixed"))
    return body | {"fixed": body.get("fixed", {}) | lab.context_of(point)}


def _import_history(campaign):
    lab, rng = campaign.lab, campaign.lab.rng("measuring")
    points = lab.points(history_size(lab), "history")
    if lab.has("replicates"):
        points[-6:] = points[:3] * 2
    files.import_results(campaign, [{"parameters": each} | lab.result(each, rng) for each in points])


def _interrupt(campaign, runs):
    """Abandon or stop a run, or leave one pending. The rest are returned."""
    lab, runs = campaign.lab, list(runs)
    if lab.has("abandoned") and runs:
        campaign.call("POST", f"/suggestions/{runs.pop()['id']}/abandon")
    if lab.has("stopped") and runs:
        _take_readings(campaign, stopped := runs.pop())
        campaign.call("POST", "/observe", json={"suggestion_id": stopped["id"], "status": "stopped"})
    if lab.has("pending") and runs:
        pending = runs.pop()
        if lab.has("readings"):
            _take_readings(campaign, pending)
            outlook = campaign.call("GET", f"/suggestions/{pending['id']}/outlook", params=WAIT)
            assert 0 <= outlook["chance"] <= 1, outlook
    return runs


def _take_readings(campaign, run):
    truth = campaign.lab.truth(run["parameters"])
    for at, share in {1: 0.5, 2: 0.8}.items():
        values = {name: share * truth[name] for name in campaign.lab.measured}
        campaign.call("POST", f"/suggestions/{run['id']}/readings", json={"at": at, "values": values})


def _carry_out(campaign, runs, by_dashboard):
    """Report by the plate reader's grids what those can say, and the rest by the run sheet."""
    lab = campaign.lab
    results = {run["id"]: lab.result(run["parameters"], lab.rng(run["number"])) for run in runs}
    for run in runs if lab.has("readings") else ():
        _take_readings(campaign, run)
    read = [run for run in runs if run["well"] and results[run["id"]]["status"] == "ok" and not lab.has("errors")]
    if read:
        files.report_by_plate_reader(campaign, read, results, by_dashboard)
    if rest := {run["id"]: results[run["id"]] for run in runs if run not in read}:
        files.report_by_run_sheet(campaign, rest, by_dashboard)
    files.check_stored(campaign, runs, results)


def _check_answers(campaign):
    lab = campaign.lab
    with campaign.checking("predictions"):
        answers.check_predictions(campaign)
    with campaign.checking("best"):
        answer = campaign.best()
        best = answer["predicted"]
        assert best, f"there is none: {answer['notes']}"
        with campaign.checking("best beside predict"):
            answers.check_best_agrees(campaign, best)
        with campaign.checking("the window"):
            answers.check_window(campaign, best)
        with campaign.checking("insights"):
            answers.check_insights(campaign, best)
        answers.check_best_is_near(campaign, best["parameters"])
    if where := lab.ask.get("where"):
        with campaign.checking(f"best where {where}"):
            if best := campaign.best(where=where)["predicted"]:
                answers.check_best_is_near(campaign, best["parameters"], where)
    with campaign.checking("the twin"):
        check_twin(campaign)
    with campaign.checking("the next ask"):
        campaign.send("DELETE", "/queue")  # a control may still wait for an ask that it fits
        if runs := ask(campaign, _in_context(lab, {"count": 2}), has_model=True):
            answers.check_ask_is_near(campaign, runs)
    with campaign.checking("pages"):
        reached = pages.check_pages(campaign)
        assert reached >= {"/model", "/surface", "/results/ID", "/settings"}, f"only {reached} are linked"
        pages.check_report(campaign)
    with campaign.checking("settings"):
        pages.check_settings(campaign)
    with campaign.checking("the export"):
        files.check_export(campaign)
