"""Keeps a visitor's data away from other browsers, and frees it when they go."""

import base64
import json
from collections.abc import Callable

import streamlit as st

from pages.ui.render.inert import plain_markdown
from pages.ui.serving import internals

_SAVE = """<script>(() => {{
  const bytes = Uint8Array.from(atob("{content}"), (letter) => letter.charCodeAt(0));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], {{type: "application/octet-stream"}}));
  link.download = {name};
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);  // press {press}
}})();</script>"""


def take(upload: internals.Upload) -> bytes:
    """An upload's bytes. Streamlit's own copy would stay until the visitor left, so drop it."""
    internals.drop_streamlits_copy(upload)
    return upload.getvalue()


def free_after_leaving() -> None:
    """Close this session once its visitor has been gone for the time allowed to reconnect.

    Streamlit drops an expired session only when another comes or goes, so on an idle server an
    upload would stay for good.
    """
    if not st.session_state.get("is-watched"):
        st.session_state["is-watched"] = True
        internals.close_session_once_left()


def private_download(label: str, make: Callable[[], bytes], file_name: str, *, help: str) -> None:
    """A download sent over the visitor's own connection.

    `st.download_button` would serve the file under /media/, to anyone who has its address.
    `file_name` must not hold the visitor's text.
    """
    if not st.button(label, key=f"download-{file_name}", icon=":material/download:", help=help):
        return
    try:
        content = base64.b64encode(make()).decode()
    except ValueError as refusal:
        st.warning(plain_markdown(str(refusal)))
        return
    # The count makes each press a new element, or the browser would not run the script again.
    press = st.session_state["downloads"] = st.session_state.get("downloads", 0) + 1
    script = _SAVE.format(content=content, name=json.dumps(file_name), press=press)
    st.html(script, unsafe_allow_javascript=True, width="content")
