! Tests of the Fortran module. test/install/run.sh builds them against an installed copy.
module module_tests
   use, intrinsic :: ieee_arithmetic, only: ieee_is_nan, ieee_value, ieee_quiet_nan
   use, intrinsic :: iso_fortran_env, only: int64, dp => real64
   use shingle
   implicit none
   integer, parameter :: side = 60, n = side**2
   integer, allocatable, target :: row_start(:), columns(:)
   real(dp), allocatable, target :: values(:)
   real(dp) :: exact(n), b(n), x(n)
   type(shingle_solver) :: solver
   integer :: stat, failures = 0, steps_seen = 0

contains

   subroutine expect(holds, claim)
      logical, intent(in) :: holds
      character(*), intent(in) :: claim
      if (holds) return
      failures = failures + 1
      print '(4a)', 'FAILED: ', claim, '; the message is: ', solver%message()
   end subroutine

   subroutine expect_refusal(code, words)
      integer, intent(in) :: code
      character(*), intent(in) :: words
      call expect(stat == code, 'the code of the refusal about '//words)
      call expect(index(solver%message(), words) > 0, 'a message with '//words)
   end subroutine

   logical function near(found, wanted)
      real(dp), intent(in) :: found(:), wanted(:)
      near = norm2(found - wanted) < 1e-5_dp*norm2(wanted)
   end function

   ! A fresh solver, and the five-point Laplacian with b = A exact.
   subroutine begin(lower)
      logical, intent(in) :: lower
      integer :: i, j, k, reach(5)
      call solver%destroy()
      call solver%set('strategy', 'multilevel')
      exact = [(sin(real(i, dp)), i=1, n)]
      if (.not. allocated(values)) allocate (row_start(n + 1), columns(5*n), values(5*n))
      row_start = 1
      b = 0
      do i = 1, n
         row_start(i + 1) = row_start(i)
         reach = [i - side, merge(i - 1, 0, mod(i - 1, side) > 0), i, merge(i + 1, 0, mod(i, side) > 0), i + side]
         do k = 1, 5
            j = reach(k)
            if (j < 1 .or. j > n) cycle
            b(i) = b(i) + merge(4, -1, i == j)*exact(j)
            if (lower .and. j > i) cycle
            columns(row_start(i + 1)) = j
            values(row_start(i + 1)) = merge(4, -1, i == j)
            row_start(i + 1) = row_start(i + 1) + 1
         end do
      end do
      columns(row_start(n + 1):) = 0
      values(row_start(n + 1):) = 0
   end subroutine

   subroutine both_index_widths_are_set_up_and_refreshed(lower)
      logical, intent(in) :: lower
      call begin(lower)
      call solver%setup(row_start, columns, values, triangle=lower)
      call solver%solve(b, x)
      call expect(near(x, exact), '32-bit indices')
      call solver%refresh(row_start, columns, 2*values)
      call solver%solve(b, x)
      call expect(near(2*x, exact), 'a refresh')
      call solver%setup(int(row_start, int64), int(columns, int64), values, triangle=lower)
      call solver%solve(b, x)
      call expect(near(x, exact), '64-bit indices')
      call solver%refresh(int(row_start, int64), int(columns, int64), 4*values)
      call solver%solve(b, x)
      call expect(near(4*x, exact), 'a refresh with 64-bit indices')
   end subroutine

   subroutine options_take_padded_strings_and_any_number()
      character(20), parameter :: name = 'method', value = 'steepest'
      character(40) :: text
      real(dp) :: rate
      call begin(.false.)
      call solver%set(name, value)
      call solver%set('max-steps', 77)
      call solver%set('seed', 2_int64**40)
      call solver%set('fault-rate', 0.25)
      call expect(solver%get(name) == 'steepest', 'a padded name and value')
      call expect(solver%get('max-steps') == '77', 'an integer')
      call expect(solver%get('seed') == '1099511627776', 'a long integer')
      text = solver%get('fault-rate')
      read (text, *) rate
      call expect(near([rate], [0.25_dp]), 'a default real')
      call expect(len(solver%get('nothing')) == 0, 'no value for an unknown option')
      call solver%set('tol', -1.0_dp, stat)
      call expect_refusal(SHINGLE_ERROR_OPTION, 'tol must be')
      call expect(index(shingle_version(), '.') > 0, 'a version')
   end subroutine

   subroutine columns_and_sections_are_solved_with_their_own_reports()
      real(dp), allocatable :: many(:, :), found(:, :)
      call begin(.false.)
      call solver%setup(row_start, columns, values)
      many = reshape([b, 0*b, -b], [n, 3])
      allocate (found(2*n, 3), source=7.0_dp)
      call solver%solve(many, found(::2, :))
      call expect(near(found(::2, 1), exact) .and. near(found(::2, 3), -exact), 'three columns')
      call expect(all(nint(found(2::2, :)) == 7), 'nothing written between the entries of a section')
      call expect(nint(solver%report_number('steps', column=2)) == 0, 'no step for the zero column')
      call expect(solver%report_number('steps', column=3) > 0, 'steps for the last column')
      call expect(solver%outcome(column=3) == SHINGLE_CONVERGED, 'the outcome of the last column')
      call expect(solver%outcome(column=4) == SHINGLE_NOT_SOLVED, 'no outcome beyond it')
      call expect(solver%report_text('status') == 'converged', 'a text of the report')
      call expect(ieee_is_nan(solver%report_number('nothing')), 'NaN for an unknown key')
      x = exact
      call solver%solve(b, x, warm_start=.true.)
      call expect(nint(solver%report_number('steps')) == 0, 'no step from the solution')
      call solver%solve(b, x, warm_start=.false.)
      call expect(solver%report_number('steps') > 0, 'steps from zero')
   end subroutine

   logical function after_two_steps(progress)
      type(shingle_progress), intent(in) :: progress
      steps_seen = steps_seen + 1
      after_two_steps = progress%step == 2 .and. progress%residual < 1 .and. progress%solves_attempted > 0
   end function

   subroutine a_monitor_cancels_its_own_solve_only()
      call begin(.false.)
      call solver%setup(row_start, columns, values)
      call solver%solve(b, x, monitor=after_two_steps, stat=stat)
      call expect_refusal(SHINGLE_NOT_CONVERGED, 'cancelled at step 2')
      call expect(solver%outcome() == SHINGLE_CANCELLED, 'the outcome')
      call solver%solve(b, x, warm_start=.true.)
      call expect(near(x, exact) .and. steps_seen == 3, 'a solve that goes on without the monitor')
      b(5) = ieee_value(b(5), ieee_quiet_nan)
      call solver%solve(b, x, monitor=after_two_steps, stat=stat)
      call expect_refusal(SHINGLE_ERROR_NOT_FINITE, 'row 5')
   end subroutine

   subroutine wrong_sizes_and_matrices_are_refused()
      call begin(.true.)
      call solver%solve(b, x, stat=stat)
      call expect_refusal(SHINGLE_ERROR_MISUSE, 'holds no matrix')
      call solver%setup(row_start(:0), columns, values, stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'row_start has the size 0')
      call solver%setup(row_start, columns(:9), values, stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'columns has the size 9')
      call solver%setup(row_start, columns, values(:9), stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'values has the size 9')
      call solver%setup(row_start - 1, columns - 1, values, stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'first row start')
      call solver%setup(row_start, columns, values, stat=stat)
      call expect_refusal(SHINGLE_ERROR_NOT_SYMMETRIC, 'triangle')
      call solver%setup(row_start, columns, values, .true.)
      call solver%solve(b(:9), x, stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'b has the size 9, but needs 3600')
      call solver%solve(b, x(:9), stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'x has the size 9')
      call solver%precondition(b, x(:9), stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'z has the size 9')
      call solver%refresh(row_start(:9), columns, values, stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'row_start has the size 9')
      call solver%solve(b, x, stat=stat)
      call expect_refusal(SHINGLE_OK, 'converged')
   end subroutine

   subroutine hints_reach_the_library_and_are_withdrawn()
      integer :: i
      call begin(.false.)
      call solver%set_partition([(spread(i, 1, 400), i=1, 9)])
      call solver%set_near_null(reshape([(1.0_dp, i=1, n)], [n, 1]))
      call solver%setup(row_start, columns, values)
      call expect(nint(solver%report_number('subdomains')) == 9, 'the given partition')
      call solver%set_partition()
      call solver%set_near_null()
      call solver%solve(b, x)
      call expect(solver%report_number('subdomains') > 9, 'a partition of its own')
      call solver%set_coordinates(reshape(b, [n/4, 4]), stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'coordinates: 900 rows and 4 columns')
      call solver%set_gradient(2, [1, 3], [1, 2], [-1.0_dp, 1.0_dp], stat)
      call expect(stat == SHINGLE_OK, 'a gradient counted from 1')
      call solver%set_gradient(2, [1, 3], [1, 3], [-1.0_dp, 1.0_dp], stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'gradient')

      call solver%destroy()
      call solver%set_null_space(reshape([1.0_dp, -1.0_dp], [2, 1]))
      call solver%setup([1, 3, 5], [1, 2, 1, 2], [1.0_dp, 1.0_dp, 1.0_dp, 1.0_dp])
      call solver%solve([2.0_dp, 2.0_dp], x(:2))
      call expect(near(x(:2), [1.0_dp, 1.0_dp]), 'a solution orthogonal to the null space')
   end subroutine

   subroutine the_symmetric_cycle_is_symmetric()
      real(dp) :: y(n)
      call begin(.false.)
      call solver%set('cycle', 'symmetric')
      call solver%setup(row_start, columns, values)
      call solver%precondition(b, x)
      call solver%precondition(exact, y)
      call expect(near([dot_product(exact, x)], [dot_product(b, y)]) .and. dot_product(b, x) > 0, 'u.Mv = v.Mu')
   end subroutine

   subroutine checks_repair_from_the_callers_arrays()
      call begin(.false.)
      call solver%set('corrupt-rate', 0.5)
      call solver%set('corrupt-target', 'matrix')
      call solver%setup(row_start, columns, values)
      call solver%solve(b, x)
      call expect(solver%report_number('corruptions_injected') > 0, 'flipped bits')
      call expect(near(x, exact), 'the solution in spite of them')
   end subroutine

   subroutine a_second_name_follows_the_size_of_the_first()
      type(shingle_solver) :: first
      call begin(.false.)
      call solver%setup([1, 2, 3], [1, 2], [1.0_dp, 1.0_dp])
      first = solver
      call first%setup(row_start, columns, values)
      call solver%solve(b(:2), x(:2), stat=stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'b has the size 2, but needs 3600')
      call solver%precondition(b(:2), x(:2), stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'r has the size 2, but needs 3600')
      call solver%refresh([1, 2, 3], [1, 2], [1.0_dp, 1.0_dp], stat)
      call expect_refusal(SHINGLE_ERROR_STRUCTURE, 'row_start has the size 3, but needs 3601')
      call solver%solve(b, x)
      call expect(near(x, exact), 'the solution under the second name')
   end subroutine

   subroutine an_unused_solver_is_assigned_as_a_new_one()
      type(shingle_solver) :: unused
      call solver%destroy()
      solver = unused
      call unused%setup([1, 2, 3], [1, 2], [1.0_dp, 1.0_dp])
      call solver%solve(b(:2), x(:2), stat=stat)
      call expect_refusal(SHINGLE_ERROR_MISUSE, 'holds no matrix')
      call unused%destroy()
   end subroutine

   ! A copy would be freed on return, and these blocks of the same sizes would take its place.
   subroutine solve_after_other_allocations(claim)
      character(*), intent(in) :: claim
      integer, allocatable, volatile :: start_like(:), columns_like(:)
      real(dp), allocatable, volatile :: values_like(:)
      allocate (start_like(size(row_start)), columns_like(size(columns)), source=1)
      allocate (values_like(size(values)), source=1.0_dp)
      call solver%solve(b, x, stat=stat)
      call expect(stat == SHINGLE_OK .and. near(x, exact), claim)
   end subroutine

   subroutine checks_read_pointers_and_dummies_in_place(start_dummy, columns_dummy, values_dummy)
      integer, intent(in), target :: start_dummy(:), columns_dummy(:)
      real(dp), intent(in), target :: values_dummy(:)
      integer(int64), pointer :: long_start(:), long_columns(:)
      real(dp), pointer :: values_pointer(:)
      call begin(.false.)
      call solver%set('checks', 'on')
      call solver%setup(start_dummy, columns_dummy, values_dummy)
      call solve_after_other_allocations('checks on assumed-shape dummies')
      call solver%refresh(start_dummy, columns_dummy, values_dummy)
      call solve_after_other_allocations('checks on them after a refresh')
      allocate (long_start, source=int(row_start, int64))
      allocate (long_columns, source=int(columns, int64))
      values_pointer => values
      call solver%setup(long_start, long_columns, values_pointer)
      call solve_after_other_allocations('checks on pointers')
      call solver%refresh(long_start, long_columns, values_pointer)
      call solve_after_other_allocations('checks on them after a refresh')
      deallocate (long_start, long_columns)
   end subroutine

   subroutine strided_matrices_are_copied_unless_checks_would_keep_the_copy()
      real(dp), allocatable :: pairs(:, :)
      call begin(.false.)
      allocate (pairs(2, size(values)))
      pairs(1, :) = values
      pairs(2, :) = 2*values
      call solver%setup(row_start, columns, pairs(1, :))
      call solver%solve(b, x)
      call expect(near(x, exact), 'strided values')
      call solver%refresh(int(row_start, int64), int(columns, int64), pairs(2, :))
      call solver%solve(b, x)
      call expect(near(2*x, exact), 'a refresh with strided values')
      call solver%set('corrupt-rate', 0.1)
      call solver%refresh(row_start, columns, pairs(1, :), stat)
      call expect_refusal(SHINGLE_ERROR_MISUSE, 'must be contiguous')
      call solver%set('corrupt-rate', 0)
      call solver%set('checks', 'on')
      call solver%setup(int(row_start, int64), int(columns, int64), pairs(1, :), stat=stat)
      call expect_refusal(SHINGLE_ERROR_MISUSE, 'must be contiguous')
   end subroutine

end module

! With an argument, it fails without `stat`, which must stop it.
program test_module
   use module_tests
   implicit none
   if (command_argument_count() > 0) then
      call solver%set('no-such-option', 1)
      stop
   end if
   call both_index_widths_are_set_up_and_refreshed(lower=.false.)
   call both_index_widths_are_set_up_and_refreshed(lower=.true.)
   call options_take_padded_strings_and_any_number()
   call columns_and_sections_are_solved_with_their_own_reports()
   call a_monitor_cancels_its_own_solve_only()
   call wrong_sizes_and_matrices_are_refused()
   call hints_reach_the_library_and_are_withdrawn()
   call the_symmetric_cycle_is_symmetric()
   call checks_repair_from_the_callers_arrays()
   call a_second_name_follows_the_size_of_the_first()
   call an_unused_solver_is_assigned_as_a_new_one()
   call checks_read_pointers_and_dummies_in_place(row_start, columns, values)
   call strided_matrices_are_copied_unless_checks_would_keep_the_copy()
   call solver%destroy()
   if (failures > 0) error stop 1
end program
