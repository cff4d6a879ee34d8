"""What Prometheus learns of the messengers. No label ever holds a chat or a token."""

from prometheus_client import Counter, Histogram

DELIVERIES = Counter(
    "rho7_deliveries", "Tries to send a queued message, by how they ended", ["messenger", "outcome"]
)
LATENCY = Histogram(
    "rho7_delivery_latency_seconds",
    "From a datapoint to the delivery of the notice that it caused",
    ["messenger"],
    buckets=(0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600),
)
COMMANDS = Counter("rho7_commands", "Messages and button presses addressed to the bot", ["messenger"])
