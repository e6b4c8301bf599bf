"""A live study under Prefect, with its key in a Secret block."""

from click.testing import CliRunner

from hazardrank.cli.main import main
from hazardrank.flows.server.api import using
from tests.flows.waiting import ask
from tests.live.fake_x import KEY
from tests.live.studies import fill


def test_a_secret_block_pays_for_a_run_and_stays_out_of_its_output_and_history(
    study, x, ann, prefect_url, monkeypatch
):
    from prefect.blocks.system import Secret

    def hazardrank(command, *flags):
        result = CliRunner().invoke(main, [command, str(study.path), *flags])
        assert result.exit_code == 0, result.output
        return result.output

    monkeypatch.delenv("X_BEARER_TOKEN")
    fill(x, ann, 120)
    study.context(key_block="made-up-x-key")
    with using(prefect_url):
        Secret(value=KEY).save("made-up-x-key", overwrite=True)
        output = hazardrank("cost", "--look-up") + hazardrank("run", "--only", "collect")
    assert len(x.sold) == 120
    assert output.count("should cost about") == 2
    assert hazardrank("status").split()[:2] == ["collect", "current"]
    history = [
        ask(f"{prefect_url}/{kind}/filter", {}).text
        for kind in ("flow_runs", "task_runs", "logs", "artifacts")
    ]
    assert str(study.path) in history[0]
    assert KEY not in output + "".join(history)
