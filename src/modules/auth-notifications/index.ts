export { AuthNotificationsModule } from './auth-notifications.module';
export { type Notice, NOTICE_STATE, type NoticeState, Receipt } from './notice.view';
export { NoticesService } from './notices.service';
