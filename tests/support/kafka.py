"""One real Apache Kafka broker (KRaft) on loopback, from the jars that Maven resolves."""

import socket
import subprocess
import uuid
from base64 import urlsafe_b64encode
from pathlib import Path

from tests.support.servers import free_port, wait_until
from tests.support.shared import ROOT, program

_PROJECT = ROOT / "infra/kafka"
_RESOLVE = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath"


def classpath():
    listed = _PROJECT / "target/classpath.txt"
    if not (listed.exists() and all(Path(jar).exists() for jar in listed.read_text().split(":"))):
        command = [program("mvn"), "-q", "-B", _RESOLVE, f"-Dmdep.outputFile={listed}"]
        subprocess.run(command, cwd=_PROJECT, check=True)
    return listed.read_text()


class KafkaBroker:
    def __init__(self, folder):
        self._java = [program("java"), "-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
        self._java += ["-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", classpath()]
        self.port, controller = free_port(), free_port()
        self.address = f"127.0.0.1:{self.port}"
        self._log, self._config = folder / "kafka.log", folder / "server.properties"
        settings = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "controller.quorum.voters": f"1@127.0.0.1:{controller}",
            "controller.listener.names": "CONTROLLER",
            "listeners": f"PLAINTEXT://{self.address},CONTROLLER://127.0.0.1:{controller}",
            "log.dirs": folder / "logs",
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "group.initial.rebalance.delay.ms": 0,
            "group.min.session.timeout.ms": 1000,
            "log.cleaner.dedupe.buffer.size": 2 << 20,
        }
        self._config.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        cluster_id = urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        format = ["kafka.tools.StorageTool", "format", f"--cluster-id={cluster_id}", "-c", self._config]
        subprocess.run([*self._java, *format], check=True, capture_output=True)

    def start(self):
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                [*self._java, "kafka.Kafka", self._config], stdout=log, stderr=log
            )
        wait_until(self._listens, "Kafka to start")
        return self

    def _listens(self):
        assert self.process.poll() is None, self._log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
