"""The drawings and tables that only the HTML report shows."""
