! The part of shingle.h that the module shingle uses, and the passage of strings to and from C.
module shingle_c
   use, intrinsic :: iso_c_binding
   implicit none
   public

   integer(c_int32_t), parameter :: ONE_BASED = 1, ONE_TRIANGLE = 2

   ! The state of a solve before a step.
   type, bind(c) :: shingle_progress
      integer(c_int64_t) :: step
      real(c_double) :: residual, indicator
      integer(c_int64_t) :: solves_attempted, solves_discarded
      real(c_double) :: seconds
   end type

   abstract interface
      integer(c_int) function takes_columns(solver, rows, count, vectors) bind(c)
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: rows
         integer(c_int32_t), value :: count
         real(c_double), intent(in), optional :: vectors(*)
      end function
   end interface

   procedure(takes_columns), bind(c, name='shingle_set_coordinates') :: c_set_coordinates
   procedure(takes_columns), bind(c, name='shingle_set_near_null') :: c_set_near_null
   procedure(takes_columns), bind(c, name='shingle_set_null_space') :: c_set_null_space

   interface
      type(c_ptr) function c_version() bind(c, name='shingle_version')
         import
      end function

      type(c_ptr) function c_create() bind(c, name='shingle_create')
         import
      end function

      subroutine c_destroy(solver) bind(c, name='shingle_destroy')
         import
         type(c_ptr), value :: solver
      end subroutine

      type(c_ptr) function c_message(solver) bind(c, name='shingle_message')
         import
         type(c_ptr), value :: solver
      end function

      integer(c_int) function c_set(solver, name, text) bind(c, name='shingle_set')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: name(*), text(*)
      end function

      integer(c_int) function c_set_number(solver, name, number) bind(c, name='shingle_set_number')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: name(*)
         real(c_double), value :: number
      end function

      type(c_ptr) function c_get(solver, name) bind(c, name='shingle_get')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: name(*)
      end function

      integer(c_int) function c_set_gradient(solver, edges, vertices, row_start, columns, values) &
         bind(c, name='shingle_set_gradient')
         import
         type(c_ptr), value :: solver
         integer(c_int32_t), value :: edges, vertices
         integer(c_int32_t), intent(in) :: row_start(*), columns(*)
         real(c_double), intent(in) :: values(*)
      end function

      integer(c_int) function c_set_partition(solver, rows, labels) bind(c, name='shingle_set_partition')
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: rows
         integer(c_int32_t), intent(in), optional :: labels(*)
      end function

      ! A matrix goes by its addresses, which the library may keep.
      integer(c_int) function c_setup(solver, rows, row_start, columns, values, flags) bind(c, name='shingle_setup')
         import
         type(c_ptr), value :: solver, row_start, columns, values
         integer(c_int32_t), value :: rows, flags
      end function

      integer(c_int) function c_setup64(solver, rows, row_start, columns, values, flags) bind(c, name='shingle_setup64')
         import
         type(c_ptr), value :: solver, row_start, columns, values
         integer(c_int64_t), value :: rows
         integer(c_int32_t), value :: flags
      end function

      integer(c_int) function c_refresh(solver, row_start, columns, values) bind(c, name='shingle_refresh')
         import
         type(c_ptr), value :: solver, row_start, columns, values
      end function

      integer(c_int) function c_refresh64(solver, row_start, columns, values) bind(c, name='shingle_refresh64')
         import
         type(c_ptr), value :: solver, row_start, columns, values
      end function

      ! The start may be x itself, which Fortran allows only for addresses.
      integer(c_int) function c_solve_many(solver, count, b, x0, x) bind(c, name='shingle_solve_many')
         import
         type(c_ptr), value :: solver, x0, x
         integer(c_int32_t), value :: count
         real(c_double), intent(in) :: b(*)
      end function

      integer(c_int) function c_last_outcome(solver) bind(c, name='shingle_last_outcome')
         import
         type(c_ptr), value :: solver
      end function

      integer(c_int) function c_column_outcome(solver, column) bind(c, name='shingle_column_outcome')
         import
         type(c_ptr), value :: solver
         integer(c_int32_t), value :: column
      end function

      real(c_double) function c_column_number(solver, column, key) bind(c, name='shingle_column_number')
         import
         type(c_ptr), value :: solver
         integer(c_int32_t), value :: column
         character(kind=c_char), intent(in) :: key(*)
      end function

      integer(c_int) function c_precondition(solver, r, z) bind(c, name='shingle_precondition')
         import
         type(c_ptr), value :: solver
         real(c_double), intent(in) :: r(*)
         real(c_double), intent(out) :: z(*)
      end function

      integer(c_int) function c_set_monitor(solver, monitor, context) bind(c, name='shingle_set_monitor')
         import
         type(c_ptr), value :: solver, context
         type(c_funptr), value :: monitor
      end function

      real(c_double) function c_report_number(solver, key) bind(c, name='shingle_report_number')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: key(*)
      end function

      type(c_ptr) function c_report_text(solver, key) bind(c, name='shingle_report_text')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: key(*)
      end function

      integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
         import
         type(c_ptr), value :: text
      end function
   end interface

contains

   ! Blanks around a Fortran string are padding. The result's length is fixed beforehand because gfortran keeps a
   ! deferred one in a static variable, which threads would share.
   pure function to_c(text) result(terminated)
      character(*), intent(in) :: text
      character(len(text) + 1, c_char) :: terminated
      terminated = trim(adjustl(text))//c_null_char
   end function

   ! NULL gives the empty string.
   subroutine from_c(address, text)
      type(c_ptr), intent(in) :: address
      character(:), allocatable, intent(out) :: text
      character(kind=c_char), pointer :: letters(:)
      if (c_associated(address)) then
         call c_f_pointer(address, letters, [c_strlen(address)])
         allocate (character(size(letters)) :: text)
         if (size(letters) > 0) text = transfer(letters, text)
      else
         text = ''
      end if
   end subroutine

end module
