"""A run inside a notebook's page."""

from html import escape

from wellwright.folder.reading import StoredRun
from wellwright.report.page import report_html

HEIGHT = 720  # pixels; the reader can drag it


def inline_html(record: StoredRun, headline: str) -> str:
    """The report has a frame of its own, which keeps its styles and scripts from the notebook's."""
    # Without a base, a link to one of its sections would load the notebook into the frame.
    page = report_html(record).replace("<head>", '<head>\n<base href="about:srcdoc">', 1)
    page = page.replace("&", "&amp;").replace('"', "&quot;")
    return (
        f"<p><b>{escape(str(record.folder))}</b>: {escape(headline)}</p>\n"
        f'<div style="height: {HEIGHT}px; resize: vertical; overflow: hidden">'
        '<iframe title="The plan and its plots" sandbox="allow-scripts allow-downloads" '
        f'style="width: 100%; height: 100%; border: 1px solid #ccc" srcdoc="{page}"></iframe></div>'
    )
