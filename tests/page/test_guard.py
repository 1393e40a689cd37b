import httpx
import pytest

from ihfpso.errors import InputError
from ihfpso.page import uploads


@pytest.mark.parametrize("path", ["/", "/api/state", "/plans/1/report.html"])
def test_nothing_is_served_without_the_token(empty, path):
    for query in ("", "?token=", "?token=wrong", "?token=%E4%B8%AD"):
        assert httpx.get(empty.origin + path + query, trust_env=False).status_code == 403
    assert httpx.get(empty.address, trust_env=False).status_code == 200


@pytest.mark.parametrize(
    "header", [{"host": "other.example"}, {"origin": "https://other.example"}, {"origin": "null"}]
)
def test_another_website_cannot_drive_it_even_with_the_token(empty, header):
    response = empty.http.post("/api/commands/use-example", json={"revision": 0}, headers=header)
    assert (response.status_code, empty.get("state")["inputs"]["data"]) == (403, "")


def test_only_a_plans_own_results_are_served(planned, tmp_path):
    assert planned.http.get("/plans/1/schedule.xlsx").content.startswith(b"PK")
    for name in ("edits.json", "..%2Fworkspace.json"):
        assert planned.http.get(f"/plans/1/{name}").status_code == 404
    (tmp_path / "secret").write_text("secret")
    (link := tmp_path / "workspace/plan-1/report.html").unlink()
    link.symlink_to(tmp_path / "secret")
    assert "outside the workspace" in planned.http.get("/plans/1/report.html").json()["error"]


@pytest.mark.parametrize("name", ["../out.csv", "a/b.csv", "..", "", "c:\\x.csv"])
def test_an_uploads_name_cannot_lead_elsewhere(empty, tmp_path, name):
    assert empty.http.put("/api/uploads/u", params={"name": name}, content="x").status_code == 400
    assert not list(tmp_path.rglob("*.csv"))


def test_files_past_the_limit_are_refused_and_leave_no_part(empty, tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_FILE_BYTES", 10)
    response = empty.http.put("/api/uploads/u", params={"name": "a.csv"}, content="x" * 11)
    assert (response.status_code, list(tmp_path.rglob("*.csv"))) == (413, [])


def test_a_workspace_has_one_server(empty, serving):
    with pytest.raises(InputError, match="give another --workspace"), serving():
        pass
