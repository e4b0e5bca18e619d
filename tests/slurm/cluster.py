"""A real one-node SLURM on loopback, run by the present user from a folder of its own."""
import getpass
import ipaddress
import os
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

from program import ENVIRONMENT

CPUS = 4
CONFIGURATION = """\
ClusterName=blindsbm
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
TmpFS={folder}
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs={cpus} State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as other:
        return one.getsockname()[1], other.getsockname()[1]


def loopback_host():
    """NoInAddrAny binds to the address of the machine's name. Nobody is authenticated, so that must be private."""
    address = socket.gethostbyname(socket.gethostname())
    if not ipaddress.ip_address(address).is_loopback:
        raise RuntimeError(f"this machine's name stands for {address}: map it to 127.0.0.1 in /etc/hosts")
    return socket.gethostname().split(".")[0], address


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.2)


@contextmanager
def daemon(name, folder, environment):
    with open(folder / f"{name}.log", "w") as log:
        process = subprocess.Popen([name, "-D"], env=environment, cwd=folder, stdin=subprocess.DEVNULL, stdout=log,
                                   stderr=log)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def cluster(folder):
    """Start the daemons, give the environment that reaches them and no other SLURM, and stop them."""
    environment = {name: value for name, value in ENVIRONMENT.items() if not name.startswith(("SLURM", "SBATCH"))}
    environment.update(SLURM_CONF=str(folder / "slurm.conf"), PATH=f"{os.environ['PATH']}:/usr/sbin")
    host, address = loopback_host()
    text = CONFIGURATION.format(host=host, ports=free_ports(), user=getpass.getuser(), folder=folder, cpus=CPUS)
    (folder / "slurm.conf").write_text(text.replace("127.0.0.1", address))

    def ask(*command):
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60).stdout.strip()

    with ExitStack() as stack:
        for name in ("slurmctld", "slurmd"):
            stack.enter_context(daemon(name, folder, environment))
        wait_for(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle", f"SLURM, whose logs are in {folder}")
        stack.callback(wait_for, lambda: not ask("squeue", "--noheader"), "the jobs to end")
        stack.callback(ask, "scancel", "--partition=all")
        yield environment
