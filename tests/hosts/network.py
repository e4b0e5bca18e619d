"""Hosts for MPI on one machine: network namespaces with names of their own, joined by a bridge in one more.

Nothing leads from them to the machine's own network. Making them needs root.
"""
import json
import os
import shlex
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from program import BUILD, ENVIRONMENT, Outcome

ENTER = Path(__file__).resolve().with_name("enter.sh")
SUBNET = "10.213.0"
DEVICE = "wire"


def ip(line):
    return subprocess.run(["ip", *line.split()], check=True, capture_output=True, text=True).stdout


class Network:
    def __init__(self, prefix, count):
        self.prefix, self.hosts = prefix, range(1, count + 1)

    def sent(self):
        """The bytes that each host's interface has sent so far."""
        return [json.loads(ip(f"-n {self.prefix}{host} -json -stats link show {DEVICE}"))[0]["stats64"]["tx"]["bytes"]
                for host in self.hosts]

    def processes(self, host):
        return [int(word) for word in ip(f"netns pids {self.prefix}{host}").split()]

    def ranks(self, host):
        found = []
        for process in self.processes(host):
            with suppress(OSError):
                if os.path.samefile(f"/proc/{process}/exe", BUILD / "blindsbm"):
                    found.append(process)
        return found

    def kill_all(self):
        for host in self.hosts:
            for process in self.processes(host):
                with suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)

    @contextmanager
    def slowed(self, rate):
        """Let each host send at this rate, such as `1gbit`."""
        with ExitStack() as stack:
            for host in self.hosts:
                shape = f"netns exec {self.prefix}{host} tc qdisc"
                ip(f"{shape} add dev {DEVICE} root tbf rate {rate} burst 256kb latency 50ms")
                stack.callback(ip, f"{shape} del dev {DEVICE} root")
            yield

    @contextmanager
    def start(self, ranks, words, env=None, flags=()):
        """Start blindsbm from the first host, with `ranks[i]` ranks on host i + 1."""
        hosts = ",".join(f"{SUBNET}.{host}:{count}" for host, count in zip(self.hosts, ranks))
        exported = [word for name, value in (env or {}).items() for word in ("-x", f"{name}={value}")]
        command = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--host", hosts, "-n", sum(ranks), *flags,
                   *exported, BUILD / "blindsbm", *words]
        with tempfile.TemporaryDirectory(prefix="mpi") as session:
            settings = {**ENVIRONMENT, "BLINDSBM_HOSTS": self.prefix, "OMPI_MCA_btl": "self,vader,tcp",
                        "OMPI_MCA_btl_tcp_if_include": DEVICE, "OMPI_MCA_oob_tcp_if_include": DEVICE,
                        "OMPI_MCA_plm_rsh_agent": str(ENTER), "PRTE_MCA_plm_ssh_agent": str(ENTER),
                        "OMPI_MCA_orte_tmpdir_base": session}
            with subprocess.Popen([ENTER, "1", "exec", shlex.join(map(str, command))], env=settings, text=True,
                                  stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
                try:
                    yield job
                finally:
                    self.kill_all()

    def run(self, ranks, line, folder, *words, status=0, **options):
        with self.start(ranks, [*shlex.split(line), *words, "-output", folder], **options) as job:
            printed = job.communicate(timeout=600)
        assert job.returncode == status, printed[1]
        return Outcome(status, *printed, folder)


@contextmanager
def network(count):
    prefix = f"blindsbm-{os.getpid()}-"
    switch = f"{prefix}switch"
    with ExitStack() as stack:
        for name in (switch, *(f"{prefix}{host}" for host in range(1, count + 1))):
            ip(f"netns add {name}")
            stack.callback(ip, f"netns delete {name}")
        ip(f"-n {switch} link add name joint up type bridge")
        for host in range(1, count + 1):
            ip(f"-n {switch} link add name port{host} up master joint type veth peer {DEVICE} netns {prefix}{host}")
            ip(f"-n {prefix}{host} address add {SUBNET}.{host}/24 dev {DEVICE}")
            for device in ("lo", DEVICE):
                ip(f"-n {prefix}{host} link set {device} up")
        yield Network(prefix, count)
