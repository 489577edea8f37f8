"""What a page declares, with its settings and links. None of it needs Streamlit."""
