"""lr on real ranks of Open MPI. LR is a build without the feature `mpi`, and LR_WITH_MPI one with it."""

import json
import os
import random
import re
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from common import LR
from mpi import LOOPBACK, LR_WITH_MPI, SHARED_MEMORY, mpirun

# Far longer than any of these runs takes. Only a job that hangs meets it.
PATIENCE = 120
LONG = ["check", "-n", "6", "--json", "--threads", "1", "--curve", "T -[16, ?]-> C"]
COMMANDS = [
    # A ring of 2 has fewer nodes in a level than there are ranks, and the last claim has two in all.
    ["check", "-n", "2,5", "--curve", "main", "T -[30, ?]-> C", "A.9", "G -[?, 3/5]-> P", "all(D<) -[1, ?]-> !all(D<)"],
    ["expected", "-n", "3", "T", "C"],
    ["expected", "-n", "2", "--exact", "T", "C"],
    ["verify", "--graph", "a-b b-c c-a a-d", "--graph", "parallel:3"],
    ["verify", "-n", "4", "--algorithm", "colouring", "--clock", "steps"],
    ["explore", "-n", "2,6"],
]


def alone(*arguments, program=LR, **more):
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=False, timeout=PATIENCE, **more)


def on_ranks(ranks, *arguments, network=SHARED_MEMORY, program=(LR_WITH_MPI,), **more):
    command = [*mpirun(ranks, network), *program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False, timeout=PATIENCE, **more)


def start(ranks, *arguments, **more):
    """A job, and the process ids of its ranks, once they all run."""
    command = [*mpirun(ranks), LR_WITH_MPI, *arguments]
    job = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **more)
    while len(children := [pid for pid in os.listdir("/proc") if pid.isdigit() and parent_of(pid) == job.pid]) < ranks:
        assert job.poll() is None, job.communicate()
        time.sleep(0.005)
    return job, [int(child) for child in children]


def parent_of(pid):
    try:
        return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


class Ranks(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_ends(self, done, status, words=""):
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        self.assertEqual(done.stderr.count(words) if words else 1, 1, done.stderr)

    def test_the_same_bits_on_any_number_of_ranks_and_either_network(self):
        for command in COMMANDS:
            expected = alone("--json", *command)
            self.assertTrue(expected.stdout, expected.stderr)
            for ranks, network in [(ranks, network) for ranks in (1, 2, 3, 5, 8) for network in (SHARED_MEMORY, LOOPBACK)]:
                # Many ranks on TCP are slow on few cores, and `verify` has the most rounds.
                if ranks > 3 and network == LOOPBACK and command[0] == "verify":
                    continue
                with self.subTest(command=command, ranks=ranks, network=network):
                    done = on_ranks(ranks, "--json", *command, network=network)
                    self.assertEqual((done.returncode, done.stdout), (expected.returncode, expected.stdout), done.stderr)

    def test_every_form_of_claim_and_a_search_give_the_same_bits(self):
        claims = ["all(F) -[8, ?]-> C while !all(D)", "T -[eventually, ?]-> C", "T -[expected wait ?]-> C", "all(F) -[1, at most ?]-> all(S)"]
        for command in (["check", "-n", "3", *claims], ["verify", "-n", "3", "--algorithm", "shared-coin"]):
            done, expected = on_ranks(3, "--json", *command), alone("--json", *command)
            self.assertEqual((done.returncode, done.stdout, len(done.stdout.splitlines())), (0, expected.stdout, 4), done.stderr)

    def test_all_rings_certificates_and_long_fractions_are_shared_too(self):
        def outcome(run, *arguments, **more):
            file = self.folder / "certificate"
            done = run(*arguments, "--certificate", file, "--json", **more)
            self.assert_ends(done, 0)
            return done.stdout, file.read_bytes()

        for command in [
            ["check", "-n", "all", "--window", "4", "T -[13, ?]-> C"],
            ["verify", "-n", "4", "--algorithm", "colouring", "--exact"],
        ]:
            expected = outcome(alone, *command)
            for ranks, network in [(2, LOOPBACK), (3, SHARED_MEMORY)]:
                with self.subTest(command=command, ranks=ranks):
                    self.assertEqual(outcome(on_ranks, ranks, *command, network=network), expected)

    def test_messages_go_in_chunks(self):
        command = ["verify", "-n", "4", "--json"]
        done = on_ranks(3, *command, env={**os.environ, "LR_MPI_CHUNK": "100"})
        self.assertEqual(done.stdout, alone(*command).stdout)
        self.assert_ends(on_ranks(1, *command, env={**os.environ, "LR_MPI_CHUNK": "0"}), 2, "LR_MPI_CHUNK must be")

    def test_one_rank_prints_and_all_have_one_status(self):
        each = ("sh", "-c", f'{LR_WITH_MPI} "$@"; echo "status $?"', "sh")
        for arguments, status, words in [
            (["check", "-n", "3", "T -[13, 3/4]-> C"], 1, "refuted"),
            (["check", "-n", "3", "T -[13"], 2, "error:"),
            (["verify", "--frobnicate"], 2, "error:"),
            (["verify", "--algorithm", "missing.lra"], 2, "neither a file"),
            (["verify", "-n", "9", "--memory", "300MiB"], 3, "MPI ranks would do"),
            (["explain", "-n", "3", "T -[13, 3/4]-> C"], 1, "not distributed"),
            (["verify", "-n", "3", "--engine", "symbolic"], 2, "run any other as one process"),
            (["verify", "-n", "3", "--certificate", self.folder / "missing" / "file"], 2, "cannot write"),
            (["verify", "-n", "4", "--certificate", "/dev/full"], 3, "No space left"),
        ]:
            with self.subTest(arguments=arguments):
                done = on_ranks(3, *arguments, program=each)
                self.assertEqual(re.findall(r"status (\d+)", done.stdout), [str(status)] * 3)
                self.assertEqual((done.stdout + done.stderr).count(words), 1, done.stdout + done.stderr)
                self.assertNotIn("\x1b", done.stdout)

    def test_only_the_first_rank_reads_input(self):
        source = alone("algorithm", "colouring").stdout
        command = ["verify", "-n", "4", "--json", "--algorithm", "-"]
        self.assertEqual(on_ranks(3, *command, input=source).stdout, alone(*command, input=source).stdout)

    def test_ranks_with_different_commands_are_refused(self):
        done = on_ranks(1, "verify", "-n", "3", ":", "-n", "1", LR_WITH_MPI, "verify", "-n", "4")
        self.assert_ends(done, 2, "rank 1 has other arguments")

    def test_the_ranks_that_a_refusal_names_are_enough(self):
        command = ["verify", "-n", "7", "--only", "main", "--json", "--threads", "1", "--memory", "64MiB"]
        refusal = on_ranks(2, *command)
        self.assert_ends(refusal, 3, "on each of 2 ranks")
        enough = int(re.search(r"(\d+) MPI ranks would do", refusal.stderr)[1])
        self.assert_ends(alone(*command, "--dry-run", "--ranks", str(enough - 1)), 3, f"{enough} MPI ranks would do")
        self.assertEqual(on_ranks(enough, *command).stdout, alone(*command[:-2]).stdout)

    def test_ranks_on_one_machine_share_its_memory(self):
        def budget(ranks):
            done = on_ranks(ranks, "verify", "--engine", "rows", "-n", "14", "--only", "main")
            size, unit = re.search(r"the budget is ([\d.]+) (\w+)", done.stderr).groups()
            return float(size) * 1024 ** "KMGT".index(unit[0])

        self.assertLess(budget(4), budget(1) / 3)

    def test_kills_of_a_random_rank_resume_to_the_same_values(self):
        began, expected = time.perf_counter(), on_ranks(2, *LONG).stdout
        whole, chance, killed, resumed = time.perf_counter() - began, random.Random(5), 0, 0
        for trial in range(6):
            command = [*LONG, "--checkpoint", self.folder / str(trial)]
            for _ in range(2):
                job, ranks = start(chance.choice([2, 3, 5]), *command)
                time.sleep(whole * chance.uniform(0.1, 0.6))
                victim = chance.choice(ranks)
                if parent_of(victim) == job.pid:
                    os.kill(victim, signal.SIGKILL)
                _, errors = job.communicate(timeout=PATIENCE)
                killed += job.returncode != 0 and "signal 9" in errors
                resumed += "after round" in errors
            last = alone(*command) if trial % 2 else on_ranks(chance.choice([2, 4]), *command)
            self.assertEqual(last.stdout, expected, last.stderr)
            self.assertNotIn("afresh", last.stderr)
            resumed += "after round" in last.stderr
        self.assertGreaterEqual(killed, 3)
        self.assertGreaterEqual(resumed, 2)

    def test_a_full_disk_ends_all_ranks_with_the_cause(self):
        (self.folder / "draft").symlink_to("/dev/full")
        self.assert_ends(on_ranks(3, *LONG, "--checkpoint", self.folder), 3, "No space left")

    def test_a_rank_that_runs_out_of_memory_ends_the_job(self):
        job, ranks = start(3, "verify", "-n", "8", "--only", "main", "--threads", "1")
        # The estimate comes once the budget is fixed, so from then on the rank cannot know of a new limit.
        self.assertIn("estimate", job.stderr.readline())
        subprocess.run(["prlimit", "--pid", str(max(ranks)), "--data=1"], check=True)
        _, errors = job.communicate(timeout=PATIENCE)
        self.assertEqual(job.returncode, 3, errors)
        self.assertRegex(errors, "out of memory on rank|too many (states|rows)")

    def test_a_heap_that_passes_its_budget_ends_the_job(self):
        model = self.folder / "ring.drn"
        alone("export", "-n", "4", "--format", "drn", "-o", model)
        done = on_ranks(3, "solve", model, "--min", "--reach", "C", "--memory", "24MiB")
        self.assert_ends(done, 3, "out of memory on rank 0: this needs more than the budget")

    def test_a_silent_rank_ends_the_job_and_a_busy_one_does_not(self):
        watched = {**os.environ, "LR_MPI_PATIENCE": "2"}
        # The first rank does this alone, while the others wait.
        command = ["simulate", "-n", "5000", "--adversary", "random", "--from", "W>", "--runs", "12000", "--threads", "1"]
        self.assert_ends(on_ranks(3, *command, env=watched), 0, "not distributed")
        # To the others and to mpirun, a stopped rank is like a dead one under srun.
        job, ranks = start(3, "verify", "-n", "8", "--only", "main", "--threads", "1", env=watched)
        self.assertIn("estimate", job.stderr.readline())
        os.kill(max(ranks), signal.SIGSTOP)
        _, errors = job.communicate(timeout=PATIENCE)
        self.assertEqual(job.returncode, 3, errors)
        self.assertIn("has given no sign of life for 2 s", errors)

    def test_a_build_without_mpi_says_so(self):
        done = on_ranks(3, "verify", "-n", "3", program=(LR,))
        self.assert_ends(done, 2, "this lr has no MPI")
        self.assertEqual(done.stdout, "")
        done = on_ranks(2, "verify", "-n", "3", "--only", "main", "--json", program=(LR,), env={**os.environ, "LR_MPI": "off"})
        self.assertEqual([json.loads(line)["verdict"] for line in done.stdout.splitlines()], ["holds"] * 2)

    def test_one_rank_needs_no_mpi(self):
        command = ["verify", "-n", "2", "--json"]
        expected = alone(*command).stdout
        twice = ("sh", "-c", f'{LR_WITH_MPI} "$@" && {LR_WITH_MPI} "$@"', "sh")
        self.assertEqual(on_ranks(1, *command, program=twice).stdout, expected * 2)
        step = {"SLURM_PROCID": "0", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0", "SLURM_NODELIST": "localhost"}
        for launcher in [{"SLURM_STEP_NUM_TASKS": "1"}, {"SLURM_STEP_NUM_TASKS": "8", "SLURM_PTY_PORT": "1"}]:
            for program in (LR, LR_WITH_MPI):
                done = alone(*command, program=program, env={**os.environ, **step, **launcher})
                self.assertEqual((done.returncode, done.stdout), (0, expected), done.stderr)

    def test_a_launcher_that_gives_only_the_rank_makes_a_team_or_a_refusal(self):
        hidden = ("env", "-u", "OMPI_COMM_WORLD_RANK", "-u", "OMPI_COMM_WORLD_SIZE")
        command = ["verify", "-n", "3", "--json"]
        done = on_ranks(2, *command, program=(*hidden, LR_WITH_MPI))
        self.assertEqual(done.stdout, alone(*command).stdout)
        self.assert_ends(done, 0, "2 ranks peaked")
        self.assert_ends(on_ranks(2, *command, program=(*hidden, LR)), 2, "this lr has no MPI")

    def test_a_failed_start_is_no_refutation(self):
        # This is a task of srun, with no way to reach the other.
        task = {"SLURM_PROCID": "0", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "2", "SLURM_NODELIST": "localhost"}
        on_this_machine = {"OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_btl": "self,vader"}
        done = alone("verify", "-n", "2", program=LR_WITH_MPI, env={**os.environ, **task, **on_this_machine})
        self.assertEqual((done.returncode, done.stdout), (3, ""), done.stderr)

    def test_a_rank_that_never_joins_ends_the_job(self):
        command = ["verify", "-n", "2", "--json"]
        absent = [":", "-n", "1", "env", "LR_MPI=off", LR_WITH_MPI, *command]
        # mpirun itself ends a job in which a rank leaves while another is joining, so this one comes late.
        late = ("sh", "-c", f'sleep 1; exec {LR_WITH_MPI} "$@"', "sh")
        done = on_ranks(1, *command, *absent, program=late, env={**os.environ, "LR_MPI_PATIENCE": "1"})
        self.assert_ends(done, 3, "mpirun -x LR_MPI=off")

    def test_an_expected_time_resumes_on_other_ranks(self):
        command = ["expected", "-n", "4", "--json", "--threads", "1", "T", "C"]
        job, ranks = start(2, *command, "--checkpoint", self.folder)
        while not list(self.folder.glob("*.checkpoint")):
            self.assertIsNone(job.poll())
            time.sleep(0.002)
        os.kill(ranks[0], signal.SIGKILL)
        job.communicate(timeout=PATIENCE)
        done = on_ranks(3, *command, "--checkpoint", self.folder)
        self.assert_ends(done, 0, "after round")
        self.assertEqual(done.stdout, alone(*command).stdout)
