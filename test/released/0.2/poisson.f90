! -Laplace(u) = f on the unit square by the five-point stencil, with a tenth of the subproblem solves lost.
program poisson
   use, intrinsic :: iso_fortran_env, only: real64
   use shingle
   implicit none
   integer, parameter :: side = 200, n = side**2
   real(real64), parameter :: h = 1.0_real64/(side + 1)
   integer, allocatable :: row_start(:), columns(:)
   real(real64), allocatable :: values(:), f(:), u(:), exact(:)
   type(shingle_solver) :: solver
   integer :: stat

   allocate (row_start(n + 1), columns(3*n), values(3*n), f(n), u(n), exact(n))
   call assemble()

   call solver%set('tol', 1e-10_real64)
   call solver%set('fault-rate', 0.1_real64)
   call solver%setup(row_start, columns, values, triangle=.true.)
   call solver%solve(f, u, stat=stat)
   print '(a)', solver%message()
   print '(i0, a)', nint(solver%report_number('solves_discarded')), ' subproblem solves were lost'
   call solver%destroy()

   print '(a, es7.1)', 'largest error ', maxval(abs(u - exact))
   if (stat /= SHINGLE_OK .or. maxval(abs(u - exact)) > 1e-8_real64) error stop 1

contains

   ! The lower triangle, and the f of u = x (1 - x) y (1 - y), for which the stencil is exact.
   subroutine assemble()
      integer :: i, j, row
      real(real64) :: x, y
      row_start(1) = 1
      do j = 1, side
         do i = 1, side
            row = i + side*(j - 1)
            row_start(row + 1) = row_start(row)
            if (j > 1) call append(row, row - side, -1/h**2)
            if (i > 1) call append(row, row - 1, -1/h**2)
            call append(row, row, 4/h**2)
            x = i*h
            y = j*h
            exact(row) = x*(1 - x)*y*(1 - y)
            f(row) = 2*(x*(1 - x) + y*(1 - y))
         end do
      end do
   end subroutine

   subroutine append(row, column, value)
      integer, intent(in) :: row, column
      real(real64), intent(in) :: value
      columns(row_start(row + 1)) = column
      values(row_start(row + 1)) = value
      row_start(row + 1) = row_start(row + 1) + 1
   end subroutine

end program
