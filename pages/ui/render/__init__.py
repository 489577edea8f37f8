"""What turns a declared page into Streamlit elements, for one visitor."""
