"""Threads, signals, finalisers and forks. What could hang runs in a process of its own."""
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import shingle
from support import A, N, Case, noise


class Threads(Case):
    def test_threads_share_a_solver_or_have_their_own(self):
        shared = shingle.Solver(A)
        columns = list(noise(8, N))
        expected = [shared.solve(b) for b in columns]
        with ThreadPoolExecutor(4) as pool:
            np.testing.assert_array_equal(list(pool.map(shared.solve, columns)), expected)
            np.testing.assert_array_equal(list(pool.map(lambda b: shingle.solve(A, b), columns)), expected)


class Signals(Case):
    def test_ctrl_c_stops_a_solve_and_the_solver_goes_on(self):
        """A Python thread can send the signal only if the solve has released the GIL. It sends it to itself, which
        does not wake the caller."""
        printed = self.output_of_script("""
            import signal, threading
            signal.signal(signal.SIGINT, signal.default_int_handler)
            solver = shingle.Solver(A, **ENDLESS)

            def interrupt():
                while not solver._handle.lock.locked():
                    pass
                signal.pthread_kill(threading.get_ident(), signal.SIGINT)

            for callback in (None, lambda _: None):
                try:
                    threading.Thread(target=interrupt).start()
                    solver.solve(B, callback=callback)
                except KeyboardInterrupt:
                    print(solver.report["status"])
            solver.set(**dict.fromkeys(ENDLESS))
            Case().assert_solves(A, solver.solve(B), B)
            """)
        self.assertEqual(printed.split(), ["cancelled", "cancelled"])

    def test_the_process_can_end_while_an_interrupted_set_up_is_running(self):
        printed = self.output_of_script("""
            import signal, threading
            signal.signal(signal.SIGINT, signal.default_int_handler)
            matrix = shingle.model("poisson3d", 60).A

            def interrupt():
                while not shingle._driver.busy:
                    pass
                os.kill(os.getpid(), signal.SIGINT)

            try:
                threading.Thread(target=interrupt).start()
                shingle.Solver(matrix, strategy="direct")
            except KeyboardInterrupt:
                print("interrupted")
            """)
        self.assertEqual(printed, "interrupted\n")


class Finalisers(Case):
    def printed_at_exit(self, last_words, before=""):
        return self.output_of_script(f"""
            import threading, time

            class Owner:
                def __del__(self):
                    try:
                        print({last_words})
                    except Exception as error:
                        print(type(error).__name__, error)

            owner = Owner()
            owner.solver = shingle.Solver(A)
            owner.solver.solve(B)
            {before}
            """, timeout=120)

    def test_one_that_runs_at_exit_can_read_and_solve(self):
        self.assertEqual(self.printed_at_exit("self.solver.report['status']"), "converged\n")
        error = "max(abs(B - A @ self.solver.solve(B, callback=lambda state: state.iterate() is None)))"
        self.assertLess(float(self.printed_at_exit(error)), 1e-6)

    def test_its_callback_s_exception_reaches_it(self):
        self.assertRegex(self.printed_at_exit("self.solver.solve(B, callback=lambda _: 1 / 0)"), "^ZeroDivisionError")

    def test_it_does_not_wait_for_a_call_that_the_exit_has_stopped(self):
        endless = ("owner.solver.set(**ENDLESS); "
                   "threading.Thread(target=owner.solver.solve, args=[B], daemon=True).start(); "
                   "[time.sleep(0.01) for _ in iter(owner.solver._handle.lock.locked, True)]")
        self.assertRegex(self.printed_at_exit("self.solver.report", endless), "^ShingleError .* another call")

    def test_it_does_not_wait_for_the_call_that_it_interrupts(self):
        """The garbage collector can run it on any thread, as here on the driver."""
        printed = self.output_of_script("""
            solver = shingle.Solver(A)
            print(Case().assert_refused("misuse", "another call", solver._handle.run, lambda _: solver.report).code)
            """, timeout=120)
        self.assertEqual(printed, "misuse\n")

    def test_an_exit_handler_can_make_the_first_call(self):
        printed = self.output_of_script("""
            import atexit
            atexit.register(lambda: print(shingle.solve([[2]], [6]).round(6)))
            """, timeout=120)
        self.assertEqual(printed, "[3.]\n")


class Forks(Case):
    @unittest.skipUnless(shingle._driver.DRIVERS_CAN_END, "LLVM's OpenMP runtime keeps its threads")
    def test_the_package_s_threads_end_before_a_fork(self):
        """Python 3.12 warns if the process has several. OpenMP's may be counted for a moment after they ended."""
        printed = self.output_of_script("""
            import threading, time

            def threads_after_a_fork():
                if not os.fork():
                    os._exit(0)
                os.wait()
                return set(os.listdir("/proc/self/task"))

            before = threads_after_a_fork()
            solver = shingle.Solver(A, threads=3)
            x = solver.solve(B)
            started = set(os.listdir("/proc/self/task")) - before
            threads_after_a_fork()
            print(len(started) >= 3, threading.active_count())
            while started & set(os.listdir("/proc/self/task")):
                time.sleep(0.01)
            print(np.array_equal(solver.solve(B), x), solver.report["threads"])
            """, timeout=120)
        self.assertEqual(printed, "True 1\nTrue 3\n")

    def test_children_solve_on_several_threads_after_their_parent_has(self):
        printed = self.output_of_script("""
            import multiprocessing
            inherited = shingle.Solver(A, threads=2)
            x = inherited.solve(B)

            def work(solver):
                solver = solver or inherited
                return np.array_equal(solver.solve(B), x), solver.report["threads"]

            with multiprocessing.get_context("fork").Pool(2) as pool:
                print(pool.map(work, [None, inherited]), work(None))
            """)
        self.assertEqual(printed, "[(True, 2), (True, 2)] (True, 2)\n")

    def test_a_child_that_was_forked_during_a_solve_raises(self):
        printed = self.output_of_script("""
            parent = os.getpid()

            def fork(progress):
                if progress.step == 1 and os.fork():
                    os.wait()

            for attempt in (lambda: shingle.solve(A, B, callback=fork), lambda: shingle.solve(A, B)):
                try:
                    attempt()
                    print("solved", flush=True)
                except shingle.ShingleError as error:
                    print("forked" in str(error) and os.getpid() != parent, flush=True)
            """)
        self.assertEqual(printed.split(), ["True", "True", "solved", "solved"])
