"""What a user does on the page, in a real browser."""

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  const event = new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true });
  document.activeElement.dispatchEvent(event);
}"""
# After a turn of the event loop, so that a change of screen has begun.
IDLE = """async () => {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 5));
  await pause();
  while (document.body.hasAttribute("data-busy")) await pause();
}"""
MIDDLES = """(texts) => texts.map((text) => {
  const box = text.getBoundingClientRect();
  return { name: text.dataset.unit, x: box.x + 12, y: box.y + box.height / 2 };
})"""
SAME_ROW_PIXELS = 6


class User:
    """Each action waits until the page has drawn its outcome."""

    def __init__(self, page):
        self.page = page
        self.wait()

    def wait(self):
        self.page.evaluate(IDLE)

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.wait()

    def go(self, screen):
        self.click(screen, "link")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.wait()

    def fill(self, label, text):
        self.page.get_by_label(label).fill(text)
        self.press("Tab")

    def drop(self, name, text):
        self.page.evaluate(DROP, [name, text])
        self.wait()

    def paste(self, text):
        self.page.evaluate(PASTE, text)
        self.wait()

    def cell(self, row, column):
        """As a spreadsheet numbers them."""
        return self.page.locator(f'.sheet [aria-rowindex="{row}"] [aria-colindex="{column}"]')

    def type_in(self, row, column, text):
        self.cell(row, column).click()
        self.press(*text, "Enter")

    def download(self, title, folder):
        with self.page.expect_download() as waiting:
            self.click(f"Download: {title}")
        waiting.value.save_as(path := folder / waiting.value.suggested_filename)
        return path

    def await_notice(self, words):
        self.page.locator("#notice", has_text=words).wait_for()
        self.wait()

    def figure(self, key):
        return self.page.inner_text(f'[data-figure="{key}"] b')

    def rows(self, light=""):
        """The height of each unit that is in view, or of those that are "open" or "barred"."""
        names = self.page.locator(f"#board .who{light and f'.{light}'}").evaluate_all(MIDDLES)
        return {each["name"]: each["y"] for each in names}

    def tours(self):
        """For each tour in view, its unit and a point on it."""
        rows = self.rows()
        return [
            (unit, label["x"], y)
            for label in self.page.locator("#board .where").evaluate_all(MIDDLES)
            for unit, y in rows.items()
            if abs(y - label["y"]) < SAME_ROW_PIXELS
        ]

    def select(self, x, y):
        self.page.mouse.click(x, y)
        self.wait()

    def drag(self, start, end):
        """Gives what the page said just before the drop."""
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.wait()
        verdict = self.page.inner_text("#verdict")
        self.page.mouse.up()
        self.wait()
        return verdict
