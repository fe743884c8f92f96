! Shingle for Fortran: matrices in compressed sparse rows counted from 1, and ordinary strings.
!
! Every subroutine takes an optional `stat`, which is then SHINGLE_OK, an error, or SHINGLE_NOT_CONVERGED. Without it,
! a failure prints its cause and stops the program. A solver needs no creation, but `destroy` releases its memory.
! Assignment never copies a solver: it makes a second name for one that is in use, and a new solver from an unused one.
module shingle
   use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
   use, intrinsic :: iso_fortran_env, only: error_unit
   use shingle_c
   implicit none
   private
   public :: shingle_solver, shingle_progress, shingle_monitor, shingle_version

   ! The values of `stat`, which are shingle.h's errors and one more.
   integer, parameter, public :: SHINGLE_NOT_CONVERGED = -1, SHINGLE_OK = 0, SHINGLE_ERROR_MISUSE = 1, &
      SHINGLE_ERROR_MEMORY = 2, SHINGLE_ERROR_OPTION = 3, SHINGLE_ERROR_STRUCTURE = 4, &
      SHINGLE_ERROR_NOT_SYMMETRIC = 5, SHINGLE_ERROR_DIAGONAL = 6, SHINGLE_ERROR_NOT_FINITE = 7, &
      SHINGLE_ERROR_FILE = 8, SHINGLE_ERROR_FORMAT = 9, SHINGLE_ERROR_NOT_DEFINITE = 10

   ! The values of `outcome`, as in shingle.h.
   integer, parameter, public :: SHINGLE_CONVERGED = 0, SHINGLE_NOT_SOLVED = 1, SHINGLE_STEP_LIMIT = 2, &
      SHINGLE_TIME_LIMIT = 3, SHINGLE_STAGNATED = 4, SHINGLE_DIVERGED = 5, SHINGLE_NOT_POSITIVE_DEFINITE = 6, &
      SHINGLE_INCONSISTENT = 7, SHINGLE_TOO_MANY_FAULTS = 8, SHINGLE_CANCELLED = 9

   integer, parameter :: i4 = c_int32_t, i8 = c_int64_t, dp = c_double

   type :: shingle_solver
      private
      type(c_ptr) :: handle = c_null_ptr
      character(512) :: refusal = '' ! the cause of the last call's error, where the library does not hold it
   contains
      generic :: set => set_text, set_real, set_single, set_integer, set_long
      generic :: setup => setup32, setup64
      generic :: refresh => refresh32, refresh64
      generic :: solve => solve_one, solve_many
      procedure :: set_coordinates, set_near_null, set_null_space, set_gradient, set_partition
      procedure :: precondition, destroy, get, outcome, message, report_number, report_text, c_handle
      procedure, private :: set_text, set_real, set_single, set_integer, set_long
      procedure, private :: setup32, setup64, refresh32, refresh64, solve_one, solve_many
   end type

   abstract interface
      ! Called before each step; .true. cancels the solve.
      logical function shingle_monitor(progress)
         import :: shingle_progress
         type(shingle_progress), intent(in) :: progress
      end function
   end interface

   type :: watcher
      procedure(shingle_monitor), pointer, nopass :: cancels
   end type

contains

   function shingle_version() result(version)
      character(:), allocatable :: version
      call from_c(c_version(), version)
   end function

   ! The handle for calls of shingle.h that this module leaves out.
   type(c_ptr) function c_handle(self)
      class(shingle_solver), intent(inout) :: self
      if (.not. c_associated(self%handle)) self%handle = c_create()
      self%refusal = ''
      c_handle = self%handle
   end function

   ! The variable can then serve for another solver.
   subroutine destroy(self)
      class(shingle_solver), intent(inout) :: self
      call c_destroy(self%handle)
      self%handle = c_null_ptr
      self%refusal = ''
   end subroutine

   ! ---- Errors ----

   subroutine conclude(self, code, stat)
      class(shingle_solver), intent(in) :: self
      integer(c_int), intent(in) :: code
      integer, intent(out), optional :: stat
      character(:), allocatable :: cause
      if (present(stat)) then
         stat = code
      else if (code /= SHINGLE_OK) then
         cause = self%message()
         write (error_unit, '(2a)') 'shingle: ', cause
         flush (error_unit)
         error stop 1
      end if
   end subroutine

   ! C cannot see the size of an array, so it is checked here. If it is wrong, the call is concluded.
   logical function has_size(self, name, actual, least, most, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      integer(i8), intent(in) :: actual, least, most
      integer, intent(out), optional :: stat
      has_size = least <= actual .and. actual <= most
      if (has_size) return
      write (self%refusal, '(2a, i0, a, i0)') name, ' has the size ', actual, ', but needs ', least
      call conclude(self, int(SHINGLE_ERROR_STRUCTURE, c_int), stat)
   end function

   ! Only the library knows the size, since the solver may have been set up under another name. Without a matrix any
   ! size passes, for the library to name the real mistake.
   logical function fits_matrix(self, name, actual, extra, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      integer(i8), intent(in) :: actual, extra
      integer, intent(out), optional :: stat
      real(dp) :: rows
      rows = self%report_number('unknowns')
      fits_matrix = ieee_is_nan(rows)
      if (.not. fits_matrix) &
         fits_matrix = has_size(self, name, actual, int(rows, i8) + extra, int(rows, i8) + extra, stat)
   end function

   ! `last` holds the last row start, or nothing if there is none. Columns and values may have room to spare.
   logical function holds_entries(self, last, columns, values, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i8), intent(in) :: last(:), columns, values
      integer, intent(out), optional :: stat
      holds_entries = has_size(self, 'row_start', size(last, kind=i8), 1_i8, 1_i8, stat)
      if (holds_entries) holds_entries = has_size(self, 'columns', columns, last(1) - 1, huge(1_i8), stat)
      if (holds_entries) holds_entries = has_size(self, 'values', values, last(1) - 1, huge(1_i8), stat)
   end function

   ! ---- Options ----

   subroutine set_text(self, name, value, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name, value
      integer, intent(out), optional :: stat
      call conclude(self, c_set(self%c_handle(), to_c(name), to_c(value)), stat)
   end subroutine

   subroutine set_real(self, name, value, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      real(dp), intent(in) :: value
      integer, intent(out), optional :: stat
      call conclude(self, c_set_number(self%c_handle(), to_c(name), value), stat)
   end subroutine

   subroutine set_single(self, name, value, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      real(c_float), intent(in) :: value
      integer, intent(out), optional :: stat
      call set_real(self, name, real(value, dp), stat)
   end subroutine

   subroutine set_integer(self, name, value, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      integer(i4), intent(in) :: value
      integer, intent(out), optional :: stat
      call set_real(self, name, real(value, dp), stat)
   end subroutine

   subroutine set_long(self, name, value, stat)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      integer(i8), intent(in) :: value
      integer, intent(out), optional :: stat
      call set_real(self, name, real(value, dp), stat)
   end subroutine

   ! An option's value as `set` takes it, or '' for an unknown name.
   function get(self, name) result(value)
      class(shingle_solver), intent(inout) :: self
      character(*), intent(in) :: name
      character(:), allocatable :: value
      call from_c(c_get(self%c_handle(), to_c(name)), value)
   end function

   ! ---- What the caller knows about the problem: copied, and withdrawn by a call without the array ----

   subroutine set_columns(self, give, vectors, stat)
      class(shingle_solver), intent(inout) :: self
      procedure(takes_columns) :: give
      real(dp), intent(in), optional :: vectors(:, :)
      integer, intent(out), optional :: stat
      if (present(vectors)) then
         call conclude(self, give(self%c_handle(), size(vectors, 1, i8), size(vectors, 2, i4), vectors), stat)
      else
         call conclude(self, give(self%c_handle(), 0_i8, 0_i4), stat)
      end if
   end subroutine

   ! coordinates(node, axis). The unknowns are numbered node by node.
   subroutine set_coordinates(self, coordinates, stat)
      class(shingle_solver), intent(inout) :: self
      real(dp), intent(in), optional :: coordinates(:, :)
      integer, intent(out), optional :: stat
      call set_columns(self, c_set_coordinates, coordinates, stat)
   end subroutine

   subroutine set_near_null(self, vectors, stat)
      class(shingle_solver), intent(inout) :: self
      real(dp), intent(in), optional :: vectors(:, :)
      integer, intent(out), optional :: stat
      call set_columns(self, c_set_near_null, vectors, stat)
   end subroutine

   subroutine set_null_space(self, vectors, stat)
      class(shingle_solver), intent(inout) :: self
      real(dp), intent(in), optional :: vectors(:, :)
      integer, intent(out), optional :: stat
      call set_columns(self, c_set_null_space, vectors, stat)
   end subroutine

   ! The subdomain of each unknown, as labels that are not negative.
   subroutine set_partition(self, labels, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i4), intent(in), optional :: labels(:)
      integer, intent(out), optional :: stat
      if (present(labels)) then
         call conclude(self, c_set_partition(self%c_handle(), size(labels, kind=i8), labels), stat)
      else
         call conclude(self, c_set_partition(self%c_handle(), 0_i8), stat)
      end if
   end subroutine

   ! The discrete gradient of edge elements, edges x vertices, in compressed rows counted from 1.
   subroutine set_gradient(self, vertices, row_start, columns, values, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i4), intent(in) :: vertices, row_start(:), columns(:)
      real(dp), intent(in) :: values(:)
      integer, intent(out), optional :: stat
      if (holds_entries(self, int(row_start(max(1, size(row_start)):), i8), size(columns, kind=i8), &
                        size(values, kind=i8), stat)) &
         call conclude(self, c_set_gradient(self%c_handle(), size(row_start, kind=i4) - 1_i4, vertices, &
                                            row_start - 1_i4, columns - 1_i4, values), stat)
   end subroutine

   ! ---- Set-up ----

   integer(i4) function flags_for(triangle)
      logical, intent(in), optional :: triangle
      flags_for = ONE_BASED
      if (present(triangle)) flags_for = ior(ONE_BASED, merge(ONE_TRIANGLE, 0_i4, triangle))
   end function

   ! Under the option checks the library goes on reading the arrays, so a temporary copy is refused.
   logical function takes_a_copy(self, stat)
      class(shingle_solver), intent(inout) :: self
      integer, intent(out), optional :: stat
      character(:), allocatable :: checks, text
      real(dp) :: corrupt_rate
      call from_c(c_get(self%c_handle(), to_c('checks')), checks)
      takes_a_copy = checks /= 'on'
      if (checks == 'auto') then
         call from_c(c_get(self%handle, to_c('corrupt-rate')), text)
         read (text, *) corrupt_rate
         takes_a_copy = .not. corrupt_rate > 0
      end if
      if (takes_a_copy) return
      self%refusal = 'with checks the matrix is read in place, so its arrays must be contiguous, not strided sections'
      call conclude(self, int(SHINGLE_ERROR_MISUSE, c_int), stat)
   end function

   ! The matrix has size(row_start) - 1 rows. With `triangle`, only one triangle is stored. Under the option checks
   ! the arrays must be pointers or have the attribute target. The dummies are not declared contiguous, since a
   ! compiler may then copy even an array that is.
   recursive subroutine setup32(self, row_start, columns, values, triangle, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i4), intent(in), target :: row_start(:), columns(:)
      real(dp), intent(in), target :: values(:)
      logical, intent(in), optional :: triangle
      integer, intent(out), optional :: stat
      if (.not. holds_entries(self, int(row_start(max(1, size(row_start)):), i8), size(columns, kind=i8), &
                              size(values, kind=i8), stat)) return
      if (is_contiguous(row_start) .and. is_contiguous(columns) .and. is_contiguous(values)) then
         call conclude(self, c_setup(self%c_handle(), size(row_start, kind=i4) - 1_i4, c_loc(row_start), &
                                     c_loc(columns), c_loc(values), flags_for(triangle)), stat)
      else if (takes_a_copy(self, stat)) then
         call setup32(self, [row_start], [columns], [values], triangle, stat)
      end if
   end subroutine

   recursive subroutine setup64(self, row_start, columns, values, triangle, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i8), intent(in), target :: row_start(:), columns(:)
      real(dp), intent(in), target :: values(:)
      logical, intent(in), optional :: triangle
      integer, intent(out), optional :: stat
      if (.not. holds_entries(self, row_start(max(1, size(row_start)):), size(columns, kind=i8), &
                              size(values, kind=i8), stat)) return
      if (is_contiguous(row_start) .and. is_contiguous(columns) .and. is_contiguous(values)) then
         call conclude(self, c_setup64(self%c_handle(), size(row_start, kind=i8) - 1_i8, c_loc(row_start), &
                                       c_loc(columns), c_loc(values), flags_for(triangle)), stat)
      else if (takes_a_copy(self, stat)) then
         call setup64(self, [row_start], [columns], [values], triangle, stat)
      end if
   end subroutine

   ! New values, on the size and the triangle of the last set-up.
   recursive subroutine refresh32(self, row_start, columns, values, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i4), intent(in), target :: row_start(:), columns(:)
      real(dp), intent(in), target :: values(:)
      integer, intent(out), optional :: stat
      if (.not. fits_matrix(self, 'row_start', size(row_start, kind=i8), 1_i8, stat)) return
      if (.not. holds_entries(self, int(row_start(max(1, size(row_start)):), i8), size(columns, kind=i8), &
                              size(values, kind=i8), stat)) return
      if (is_contiguous(row_start) .and. is_contiguous(columns) .and. is_contiguous(values)) then
         call conclude(self, c_refresh(self%c_handle(), c_loc(row_start), c_loc(columns), c_loc(values)), stat)
      else if (takes_a_copy(self, stat)) then
         call refresh32(self, [row_start], [columns], [values], stat)
      end if
   end subroutine

   recursive subroutine refresh64(self, row_start, columns, values, stat)
      class(shingle_solver), intent(inout) :: self
      integer(i8), intent(in), target :: row_start(:), columns(:)
      real(dp), intent(in), target :: values(:)
      integer, intent(out), optional :: stat
      if (.not. fits_matrix(self, 'row_start', size(row_start, kind=i8), 1_i8, stat)) return
      if (.not. holds_entries(self, row_start(max(1, size(row_start)):), size(columns, kind=i8), &
                              size(values, kind=i8), stat)) return
      if (is_contiguous(row_start) .and. is_contiguous(columns) .and. is_contiguous(values)) then
         call conclude(self, c_refresh64(self%c_handle(), c_loc(row_start), c_loc(columns), c_loc(values)), stat)
      else if (takes_a_copy(self, stat)) then
         call refresh64(self, [row_start], [columns], [values], stat)
      end if
   end subroutine

   ! ---- Solving ----

   integer(i4) function call_monitor(context, progress) bind(c, name='')
      type(c_ptr), value :: context
      type(shingle_progress), intent(in) :: progress
      type(watcher), pointer :: watch
      call c_f_pointer(context, watch)
      call_monitor = merge(1_i4, 0_i4, watch%cancels(progress))
   end function

   ! Solves A x = b, from zero or, with `warm_start`, from x. Whatever the outcome, x holds the best iterate.
   subroutine solve_one(self, b, x, warm_start, monitor, stat)
      class(shingle_solver), intent(inout) :: self
      real(dp), intent(in), contiguous, target :: b(:)
      real(dp), intent(inout), contiguous, target :: x(:)
      logical, intent(in), optional :: warm_start
      procedure(shingle_monitor), optional :: monitor
      integer, intent(out), optional :: stat
      real(dp), pointer, contiguous :: b_column(:, :), x_column(:, :)
      b_column(1:size(b), 1:1) => b
      x_column(1:size(x), 1:1) => x
      call solve_many(self, b_column, x_column, warm_start, monitor, stat)
   end subroutine

   subroutine solve_many(self, b, x, warm_start, monitor, stat)
      class(shingle_solver), intent(inout) :: self
      real(dp), intent(in), contiguous :: b(:, :)
      real(dp), intent(inout), contiguous, target :: x(:, :)
      logical, intent(in), optional :: warm_start
      procedure(shingle_monitor), optional :: monitor
      integer, intent(out), optional :: stat
      type(watcher), target :: watch
      type(c_ptr) :: start
      integer(c_int) :: code

      if (.not. fits_matrix(self, 'a column of b', size(b, 1, i8), 0_i8, stat)) return
      if (.not. fits_matrix(self, 'a column of x', size(x, 1, i8), 0_i8, stat)) return
      if (.not. has_size(self, 'a row of x', size(x, 2, i8), size(b, 2, i8), size(b, 2, i8), stat)) return
      start = c_null_ptr
      if (present(warm_start)) then
         if (warm_start) start = c_loc(x)
      end if
      if (present(monitor)) then
         watch%cancels => monitor
         code = c_set_monitor(self%c_handle(), c_funloc(call_monitor), c_loc(watch))
      end if
      code = c_solve_many(self%c_handle(), size(b, 2, i4), b, start, c_loc(x))
      if (code == SHINGLE_OK) then
         if (c_last_outcome(self%handle) /= SHINGLE_CONVERGED) code = SHINGLE_NOT_CONVERGED
      end if
      if (present(monitor)) call withdraw_monitor(self, code)
      call conclude(self, code, stat)
   end subroutine

   ! The call that withdraws it clears the library's error, so the cause is saved first.
   subroutine withdraw_monitor(self, code)
      class(shingle_solver), intent(inout) :: self
      integer(c_int), intent(inout) :: code
      character(:), allocatable :: cause
      call from_c(c_message(self%handle), cause)
      if (code > SHINGLE_OK) self%refusal = cause
      if (c_set_monitor(self%handle, c_null_funptr, c_null_ptr) /= SHINGLE_OK) code = SHINGLE_ERROR_MISUSE
   end subroutine

   ! z = an approximation of A^-1 r, for the caller's own Krylov method.
   subroutine precondition(self, r, z, stat)
      class(shingle_solver), intent(inout) :: self
      real(dp), intent(in) :: r(:)
      real(dp), intent(out) :: z(:)
      integer, intent(out), optional :: stat
      if (.not. fits_matrix(self, 'r', size(r, kind=i8), 0_i8, stat)) return
      if (.not. fits_matrix(self, 'z', size(z, kind=i8), 0_i8, stat)) return
      call conclude(self, c_precondition(self%c_handle(), r, z), stat)
   end subroutine

   ! ---- The report. `column` picks one right-hand side of the last solve, counted from 1. ----

   integer function outcome(self, column)
      class(shingle_solver), intent(in) :: self
      integer, intent(in), optional :: column
      if (present(column)) then
         outcome = c_column_outcome(self%handle, int(column - 1, i4))
      else
         outcome = c_last_outcome(self%handle)
      end if
   end function

   ! One line on the last error, or else on the last solve's outcome.
   function message(self) result(text)
      class(shingle_solver), intent(in) :: self
      character(:), allocatable :: text
      text = trim(self%refusal)
      if (text == '') call from_c(c_message(self%handle), text)
   end function

   ! NaN for an unknown key, or a figure that does not apply.
   real(dp) function report_number(self, key, column)
      class(shingle_solver), intent(in) :: self
      character(*), intent(in) :: key
      integer, intent(in), optional :: column
      if (present(column)) then
         report_number = c_column_number(self%handle, int(column - 1, i4), to_c(key))
      else
         report_number = c_report_number(self%handle, to_c(key))
      end if
   end function

   ! '' for an unknown key, or a text that does not apply.
   function report_text(self, key) result(text)
      class(shingle_solver), intent(in) :: self
      character(*), intent(in) :: key
      character(:), allocatable :: text
      call from_c(c_report_text(self%handle, to_c(key)), text)
   end function

end module
