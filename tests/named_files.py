"""A machine with no grids on it, and a server on loopback."""

import contextlib
import http.server
import threading

from grs80.named import folders

VARIABLES = """PROJ_DATA PROJ_LIB PROJ_USER_WRITABLE_DIRECTORY GEOGRAPHICLIB_DATA GEOGRAPHICLIB_GEOID_PATH
GEOGRAPHICLIB_GRAVITY_PATH""".split()  # noqa: SIM905


def empty_machine(folder, monkeypatch):
    """Point every folder that is searched at one of its own under `folder`, and return ours."""
    for variable in [*VARIABLES, "GRS80_DATA"]:
        monkeypatch.setenv(variable, str(folder / variable))
    monkeypatch.setattr(folders, "_SHARED_FOLDERS", (str(folder / "share"),))
    monkeypatch.setattr(folders, "_pyproj_folders", list)
    # No request can be made until a test starts its server.
    monkeypatch.setenv("GRS80_DATA_URL", "none")
    monkeypatch.chdir(folder)
    for forget in folders.AFTER_FETCHING:
        forget()
    return folder / "GRS80_DATA"


def install(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


@contextlib.contextmanager
def serving(answer, monkeypatch):
    """`answer(handler)` replies to each request. Gives the list of paths asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            with contextlib.suppress(ConnectionError):
                answer(self)

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("GRS80_DATA_URL", f"http://127.0.0.1:{server.server_port}/mirror")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        try:
            yield asked
        finally:
            server.shutdown()


def sending(content, length=None, status=200):
    """`length` is the one announced; with False, none is."""

    def answer(handler):
        handler.send_response(status)
        if length is not False:
            handler.send_header("Content-Length", length or len(content))
        handler.end_headers()
        handler.wfile.write(content)

    return answer
