"""The system's Chromium, driven by Selenium. Both paths are given, so nothing is downloaded."""

from selenium import webdriver

from tests.support.shared import program

_QUIET = "--headless --no-sandbox --disable-gpu --disable-background-networking --disable-component-update"


def chromium():
    """A context manager."""
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for argument in (*_QUIET.split(), "--hide-scrollbars", "--no-proxy-server"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))


def resize(browser, width, height=800, scale=1):
    metrics = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
