"""Launcher: `streamlit run app.py`."""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from pages.routes import ROUTES, lifespan
from pages.ui.serving.compressed import CompressOnce

app = st.App(
    Path(__file__).parent / "pages" / "_main.py",
    lifespan=lifespan,
    routes=ROUTES,
    middleware=[Middleware(CompressOnce)],
)
